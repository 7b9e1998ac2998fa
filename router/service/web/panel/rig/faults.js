// What is wrong with the rig: in short for the top of every view, and in full for the rig's view.

import { byId, make, show } from "../shared/dom.js";

/** @param {Status} status */
const downPorts = ({ inputs, outputs }) =>
  Object.entries({ Output: outputs, Input: inputs }).flatMap(([side, ports]) =>
    Object.entries(ports)
      .filter(([, port]) => !port.up)
      .map(([name, { problem }]) => ({ side, name, problem })),
  );

/**
 * The top has room for two lines, so the count and the word "down" come before any name.
 * @type {(status: Status, losses: string[]) => string}
 */
export function headline(status, losses) {
  const down = downPorts(status).map(({ side, name }) => `${side} down: ${name}`);
  const faults = [...down, ...status.warnings, ...losses];
  if (!faults.length) return "";
  return `⚠ ${faults.length > 1 ? `${faults.length} faults. ` : ""}${faults[0]}`;
}

/** @param {Status} status */
export function showWarnings(status) {
  const down = downPorts(status).map(({ side, name, problem }) => `${side} ${name} is down: ${problem}.`);
  const texts = [...down, ...status.warnings];
  /** @param {string} text */
  const item = (text) => make("li", { className: "warning" }, text);
  show(byId("warnings"), texts, () => (texts.length ? texts.map(item) : [make("li", {}, "None")]));
}
