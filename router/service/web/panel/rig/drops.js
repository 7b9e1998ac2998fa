// The box only counts its drops, so their times are known from when this page was opened.

import { byId, make, show } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";

/** @typedef {{ port: string, reason: string, count: number, at: number, isFault: boolean }} Drop */
/** @typedef {Omit<Drop, "at"> & { at: string }} DropInWords */
/** @typedef {DropInWords | { more: number }} Entry */

const MOST = 6;
const NOW = 10_000;

/** @type {Map<string, Drop>} */
let known = new Map();
let lookedAt = 0; // a new drop came after this, which is long ago if the phone has slept

/** @param {Status} status */
export function showDrops(status) {
  /** @type {Map<string, Drop>} */
  const drops = new Map();
  for (const side of /** @type {const} */ (["inputs", "outputs"])) {
    for (const [port, { dropped }] of Object.entries(status[side])) {
      for (const [reason, count] of Object.entries(dropped)) {
        const key = JSON.stringify([side, port, reason]);
        const before = known.get(key);
        const at = before?.count === count ? before.at : lookedAt;
        drops.set(key, { port, reason, count, at, isFault: !vocabulary.harmless.includes(reason) });
      }
    }
  }
  known = drops;
  lookedAt = Date.now();
  const newest = [...drops.values()].sort((a, b) => (isNow(a) && isNow(b) ? 0 : b.at - a.at));
  const rows = [
    ...firstOf(newest.filter((drop) => drop.isFault)),
    ...firstOf(newest.filter((drop) => !drop.isFault && isNow(drop))),
  ];
  /** @param {Entry} entry */
  const item = (entry) => ("more" in entry ? make("li", { className: "quiet" }, `and ${entry.more} more`) : row(entry));
  show(byId("drops"), rows, () => (rows.length ? rows.map(item) : [make("li", {}, "None")]));
}

/** What is being lost now. A port that is down is told as that, and only while it is down. */
export const freshLosses = () =>
  [...known.values()]
    .filter((drop) => drop.isFault && isNow(drop) && drop.reason !== "port_down")
    .map(({ port, reason }) => `Messages lost at ${port}: ${vocabulary.reasons[reason]}.`);

/** @type {(drops: Drop[]) => Entry[]} */
function firstOf(drops) {
  const rows = drops.slice(0, MOST).map((drop) => ({ ...drop, at: when(drop) }));
  return drops.length > MOST ? [...rows, { more: drops.length - MOST }] : rows;
}

/** @param {Drop} drop */
const isNow = (drop) => Date.now() - drop.at < NOW;

/** @param {Drop} drop */
function when(drop) {
  if (!drop.at) return "before this page was opened";
  return isNow(drop) ? "just now" : `${Math.ceil((Date.now() - drop.at) / 60_000)} min ago`;
}

/** @param {DropInWords} drop */
function row({ port, reason, count, at, isFault }) {
  const detail = `${isFault ? "Fault" : "As intended"} · ${count.toLocaleString("en")} in all · ${at}`;
  return make("li", { className: isFault ? "fault" : "" }, `${port}: ${vocabulary.reasons[reason]}`, make("small", {}, detail));
}
