// Takes a key, a knob or a footswitch by hearing it played.

import { refuse, tell } from "./config.js";

const BANK_SELECT = [0, 32]; // a foot controller sends these ahead of its program
const KINDS = { 0x90: "note", 0xa0: "poly_pressure", 0xb0: "control_change", 0xc0: "program_change", 0xd0: "channel_pressure", 0xe0: "pitch_bend" };

let stream = null;

export function stopLearning() {
  if (stream) tell("");
  stream?.close();
  stream = null;
}

/** Calls `take` with the first message of these kinds, from these inputs if any are given. */
export function learn(prompt, kinds, inputs, take) {
  stopLearning();
  stream = new EventSource("/api/events?changes&monitor");
  stream.addEventListener("changes", () => tell(prompt, { asks: true }), { once: true });
  stream.addEventListener("error", () => {
    stopLearning();
    refuse("The box cannot listen just now. Try again.");
  });
  stream.addEventListener("monitor", ({ data }) => {
    const isWanted = (heard) => heard && kinds.includes(heard.kind) && (!inputs.length || inputs.includes(heard.input));
    const heard = JSON.parse(data).map(played).find(isWanted);
    if (heard) {
      stopLearning();
      take(heard);
    }
  });
}

function played(line) {
  if (line.event !== "message" || line.direction !== "input") return null;
  const [status, number, value] = line.hex.split(" ").map((byte) => parseInt(byte, 16));
  const kind = KINDS[status & 0xf0];
  if ((kind === "note" && !value) || (kind === "control_change" && BANK_SELECT.includes(number))) return null;
  return { input: line.port, channel: line.channel, kind, number };
}

const LETTERS = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/** Middle C is C4. */
export const keyName = (number) => `${LETTERS[number % 12]}${Math.floor(number / 12) - 1}`;

/** What a config writes for the key, controller or program that was heard. */
export const numberOf = ({ kind, number }) => (kind === "note" ? keyName(number) : String(number));
