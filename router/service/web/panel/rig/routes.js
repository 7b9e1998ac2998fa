// Which input reaches which output. Outputs whose names would not fit a phone get numbers.

import { byId, make, show } from "../shared/dom.js";

const LETTERS_ACROSS = 40;

/** @param {Status} status */
export function showRoutes({ inputs, outputs }) {
  /** @type {[name: string, from: string[]][]} */
  const columns = Object.entries(outputs).map(([name, port]) => [name, port.routed_from]);
  const names = Object.keys(outputs);
  const isNumbered = names.some((name) => (name.length + 1) * names.length > LETTERS_ACROSS);
  /** @param {boolean} isOn */
  const cell = (isOn) => {
    const mark = make("span", { role: "img", ariaLabel: isOn ? "routed" : "not routed" }, isOn ? "●" : "·");
    return make("td", { className: isOn ? "on" : "" }, mark);
  };
  /** @type {(name: string, n: number) => HTMLElement} */
  const head = (name, n) => make("th", { scope: "col", ariaLabel: name }, isNumbered ? String(n + 1) : name);
  /** @param {string} name */
  const row = (name) =>
    make("tr", {}, make("th", { scope: "row" }, name), ...columns.map(([, from]) => cell(from.includes(name))));
  byId("routes").style.setProperty("--columns", String(Math.max(names.length, 1)));
  show(byId("routes"), { sources: Object.keys(inputs), columns }, ({ sources }) => [
    make("thead", {}, make("tr", {}, make("td", {}, "from ↓  to →"), ...names.map(head))),
    make("tbody", {}, ...sources.map(row)),
  ]);
  byId("key").hidden = !isNumbered;
  show(byId("numbered"), names, () => names.map((name) => make("li", {}, name)));
}
