// The song that is playing, and the way to the next. An M3 Mix has its switch here instead.

import { byId, counted, make, say, show } from "../shared/dom.js";
import { isInPlace, notesSounding } from "../shared/figures.js";

/** @type {Record<string, string>} */
const SWITCH = { in1: "In 1", both: "Both", in2: "In 2" };
const SCALES = [1, 0.85, 0.72, 0.6, 0.5, 0.42, 0.35, 0.28];

/** @type {Send} */
let act;
/** @type {string | undefined} */
let fitted;
/** @type {Record<"previous" | "next", Commands["scene"]>} */
let steps;

/** @param {Send} send */
export function armPlay(send) {
  act = send;
  for (const step of /** @type {const} */ (["previous", "next"])) {
    byId(step).onclick = () => byId(step).ariaDisabled === "true" || act("scene", steps[step]);
  }
  new ResizeObserver(fit).observe(byId("now"));
}

/** @param {Status} status */
export function showPlay(status) {
  const { scene, scenes, setlist, position, next_scene: next, m3mix } = status;
  steps = { previous: placeAfter(-1, status), next: placeAfter(1, status) };
  byId("steps").hidden = m3mix || !scenes.length;
  byId("previous").ariaDisabled = String(Boolean(setlist) && (position ?? 0) < 2);
  byId("next").ariaDisabled = String(next === null);
  say(byId("next-song"), next ?? "End of the list");

  const positions = m3mix ? scenes : [];
  /** @param {string} name */
  const button = (name) => make("button", { type: "button", onclick: () => act("scene", { scene: name }) }, SWITCH[name]);
  byId("switch").hidden = !m3mix;
  show(byId("switch"), positions, () => positions.map(button));
  positions.forEach((name, n) => (byId("switch").children[n].ariaPressed = String(name === scene)));

  const lines = words(status);
  // A count of notes changes too often to be read aloud.
  byId("now").ariaLive = scenes.length ? "polite" : "off";
  ["place", "song", "text"].forEach((id, n) => say(byId(id), lines[n]));
  if (fitted !== (fitted = JSON.stringify(lines))) {
    byId("text").scrollTop = 0;
    fit();
  }
}

/**
 * A button asks for a place, not for a step: taps that wait for a slow box must not add up.
 * @type {(step: number, status: Status) => Commands["scene"]}
 */
function placeAfter(step, { scene, scenes, setlist, position }) {
  if (setlist) return { position: (position ?? 0) + step };
  return { scene: scenes.at((scenes.indexOf(scene ?? "") + step) % scenes.length) ?? "" };
}

/** @type {(status: Status) => (string | null)[]} */
function words(status) {
  const { scene, scenes, text, setlist, songs, position, m3mix, inputs, outputs } = status;
  if (m3mix) return ["M3 Mix: Out A plays", SWITCH[scene ?? ""], ""];
  if (!scenes.length) {
    /** @type {(ports: Record<string, PortStatus>, side: string) => string} */
    const up = (ports, side) => counted(Object.values(ports).filter((port) => port.up).length, side);
    return ["Sounding", counted(notesSounding(status), "note"), `${up(inputs, "input")} up\n${up(outputs, "output")} up`];
  }
  if (!setlist) return [`Scene ${scenes.indexOf(scene ?? "") + 1} of ${scenes.length}`, scene, text];
  const aside = songs.includes(scene ?? "") ? "Request" : "Not on the list";
  const place = isInPlace(status) ? `${position} of ${songs.length}` : aside;
  return [`${place} · ${setlist}`, scene, text];
}

/** The largest type that shows everything. A word is broken only if it must be. */
function fit() {
  const card = byId("now");
  /** @param {number} scale */
  const fits = (scale) => {
    card.style.setProperty("--scale", String(scale));
    return card.scrollHeight <= card.clientHeight && card.scrollWidth <= card.clientWidth;
  };
  card.className = "whole-words";
  if (SCALES.slice(0, -2).some(fits)) return;
  card.className = "";
  if (SCALES.some(fits)) return;
  // The text must scroll in any case, so the name need not be tiny.
  card.className = "long-text";
  SCALES.slice(-4).some((scale) => fits(scale) && byId("song").offsetHeight < card.clientHeight / 3);
}
