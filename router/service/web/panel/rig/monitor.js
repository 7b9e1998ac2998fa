import { byId, counted, make } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";

const MOST = 200;

/** @param {MonitorLine[]} lines */
export function showLines(lines) {
  const list = byId("lines");
  list.prepend(...lines.map(row).reverse());
  while (list.children.length > MOST) list.lastChild?.remove();
}

/** @param {MonitorLine} line */
function row(line) {
  const clock = new Date(line.time * 1000).toLocaleTimeString("en-GB");
  return make("li", { className: line.event === "message" && line.fault ? "fault" : "" }, `${clock}  ${text(line)}`);
}

/** @param {MonitorLine} line */
function text(line) {
  if (line.event === "missed") return `Too much to show: ${counted(line.count, "line")} missed.`;
  const place = `${line.direction === "input" ? "in " : "out"} ${line.port}`;
  if (line.event === "dropped") return `${place}  [${line.count} dropped: ${vocabulary.reasons[line.reason]}]`;
  const fates = /** @type {const} */ (["held", "dropped"]).flatMap((fate) =>
    line[fate].map(({ port, reason }) => `[${fate} at ${port}: ${vocabulary.reasons[reason]}]`),
  );
  return [place, line.text, ...(line.fault ? [`DAMAGED: ${line.fault}`] : []), ...fates].join("  ");
}
