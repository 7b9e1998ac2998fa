// Why a command has failed. It lies over the view for a while, or until it is tapped.

import { post } from "./commands.js";
import { byId, say } from "./dom.js";

const SHOWN = 8000;

/** @type {number | undefined} */
let fading;

const putAway = () => say(byId("refusal"), "");
byId("refusal").onclick = putAway;

/**
 * Returns the box's answer, or else shows why there is none.
 * @type {Send<Partial<Status> | null>}
 */
export async function command(name, body) {
  const answer = await post(name, body);
  say(byId("refusal"), answer.error ?? "");
  clearTimeout(fading);
  fading = setTimeout(putAway, SHOWN);
  return answer.error ? null : answer;
}
