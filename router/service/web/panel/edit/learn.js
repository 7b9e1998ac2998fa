// Takes a key, a knob or a footswitch by hearing it played.

import vocabulary from "../shared/vocabulary.js";
import { refuse, tell } from "./config.js";

/** @type {EventSource | null} */
let stream = null;

export function stopLearning() {
  if (stream) tell("");
  stream?.close();
  stream = null;
}

/**
 * Calls `take` with the first message of these kinds, from these inputs if any are given.
 * @type {(prompt: string, kinds: string[], inputs: string[], take: (heard: Heard) => void) => void}
 */
export function learn(prompt, kinds, inputs, take) {
  stopLearning();
  stream = new EventSource("/api/events?changes&monitor");
  stream.addEventListener("changes", () => tell(prompt, { asks: true }), { once: true });
  stream.addEventListener("error", () => {
    stopLearning();
    refuse("The box cannot listen just now. Try again.");
  });
  stream.addEventListener("monitor", ({ data }) => {
    /** @param {Heard | null} heard */
    const isWanted = (heard) => heard && kinds.includes(heard.kind) && (!inputs.length || inputs.includes(heard.input));
    /** @type {MonitorLine[]} */
    const lines = JSON.parse(data);
    const heard = lines.map(played).find(isWanted);
    if (heard) {
      stopLearning();
      take(heard);
    }
  });
}

/** @type {(line: MonitorLine) => Heard | null} */
function played(line) {
  if (line.event !== "message" || line.direction !== "input") return null;
  const [status, number, value] = line.hex.split(" ").map((byte) => parseInt(byte, 16));
  const kind = vocabulary.played_kinds[status & 0xf0];
  // A foot controller sends a bank ahead of its program.
  if ((kind === "note" && !value) || (kind === "control_change" && vocabulary.bank_select.includes(number))) return null;
  return { input: line.port, channel: line.channel, kind, number };
}

/** @param {number} number */
export const keyName = (number) => vocabulary.note_names[number];

/**
 * What a config writes for the key, controller or program that was heard.
 * @param {Heard} heard
 */
export const numberOf = ({ kind, number }) => (kind === "note" ? keyName(number) : String(number));
