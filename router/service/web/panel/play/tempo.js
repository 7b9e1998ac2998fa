// The tempo. Only the box's own clock can be tapped and started.

import { byId, say } from "../shared/dom.js";
import { clockMasters } from "../shared/figures.js";
import vocabulary from "../shared/vocabulary.js";

const DOUBLE_TAP = 400;

let isPlaying = false;
let tappedAt = -Infinity;

/** @param {Send} act */
export function armTempo(act) {
  const tap = () => act("tempo", { do: "tap" });
  // The beat is where the finger lands. A key or a screen reader clicks with no pointer.
  byId("tap").onpointerdown = (event) => event.button || tap();
  byId("tap").onclick = (event) => event.detail || event.pointerType || tap();
  // Start and Stop share a button, so the second half of a double tap would undo the first.
  byId("start").onclick = () => {
    if (performance.now() - tappedAt < DOUBLE_TAP) return;
    tappedAt = performance.now();
    act("tempo", { do: isPlaying ? "stop" : "start" });
  };
}

/** @param {Status} status */
export function showTempo(status) {
  const { tempo, playing, inputs } = status;
  const outside = clockMasters(status).find(([master]) => inputs[master]?.address !== vocabulary.own_clock_address);
  /** @type {[bpm: number | null, source: string]} */
  const own = tempo ? [Number(tempo.toFixed(1)), playing ? "playing" : "stopped"] : [null, ""];
  const [bpm, source] = outside ? [outside[1], `from ${outside[0]}`] : own;
  say(byId("bpm"), bpm ? `${bpm} BPM` : "No clock");
  say(byId("clock-source"), source);
  byId("bpm").classList.toggle("quiet", !bpm);
  isPlaying = playing;
  byId("tap").hidden = byId("start").hidden = !tempo;
  say(byId("start"), playing ? "Stop" : "Start");
}
