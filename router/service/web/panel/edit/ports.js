// The ports, and the routes that apply in every song.

import { make } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";
import { append, at, config, edit, fieldsAt, itemsAt, lookForPorts, namesIn, remove, set, top, under } from "./config.js";
import { button, choices, entry, heading, hint, inWords, removal, row, savedForm, toggle, yesOrNo } from "./fields.js";
import { routeList } from "./routes.js";
import { open } from "./views.js";

const LONGEST_NAME = vocabulary.longest_name - 4; // leaves room for a number
const SIDES = { inputs: "input", outputs: "output" };

/** @type {() => Drawing} */
export const portsView = () => [
  "Ports",
  .../** @type {Side[]} */ (Object.keys(SIDES)).flatMap((side) => [heading(side), ...namesIn(side).map((name) => named(side, name)), ...plugged(side)]),
  button("Look for ports again", lookForPorts),
  yesOrNo(savedForm([]), "Connect other instruments automatically", "auto_connect"),
  hint("An input that you add plays only what you connect it to, here or in a song."),
  heading("Routes for every song"),
  ...routeList(top("routes")),
];

/** @type {(side: Side, name: string) => HTMLElement} */
function named(side, name) {
  const joined = side === "inputs" ? namesIn("outputs").filter((output) => routesBetween(name, output).length) : [];
  const details = joined.length ? `Plays ${joined.join(", ")}` : inWords(at([...top(side), name]));
  return entry(name, details, () => open(portView(side, name)));
}

/** @param {Side} side */
function plugged(side) {
  const used = namesIn(side).map((name) => fieldsAt([...top(side), name]));
  /** @param {PresentPort} port */
  const isUsed = ({ address }) => used.some((port) => Object.entries(address).every(([key, value]) => port[key] === String(value)));
  /** @param {PresentPort} port */
  const line = ({ name, address }) => {
    const add = () => edit(set([...top(side), unused(name.slice(0, LONGEST_NAME).trim(), namesIn(side))], address));
    return row(make("span", {}, name), button("Add", add, { className: "main", ariaLabel: `Add ${name} as an ${SIDES[side]}` }));
  };
  return config.present[side].filter((port) => !isUsed(port)).map(line);
}

/** @type {(name: string, taken: string[], count?: number) => string} */
function unused(name, taken, count = 1) {
  const numbered = count === 1 ? name : `${name} ${count}`;
  return taken.includes(numbered) ? unused(name, taken, count + 1) : numbered;
}

/** @type {(side: Side, name: string) => View} */
const portView = (side, name) => () => {
  const path = [...top(side), name];
  const isInput = side === "inputs";
  const isPath = fieldsAt(path).device || fieldsAt(path).serial;
  /** @param {string} other */
  const link = (other) => (isInput ? connection(other, name, other) : connection(other, other, name));
  return (
    at(path) && [
      name,
      hint(inWords(at(path))),
      heading(isInput ? "In every song, it plays" : "In every song, it is played by"),
      choices(...namesIn(isInput ? "outputs" : "inputs").map(link)),
      isPath ? hint("Undo could not bring a path back, so remove this port in the text view.") : removal(`Remove this ${SIDES[side]}`, () => [remove(path)]),
    ]
  );
};

/** @type {(route: Path, word: string) => Path[]} */
const endsOf = (route, word) => itemsAt(under(route, word));

/** @type {(ends: Path[], name: string) => Path} */
const endAt = (ends, name) => /** @type {Path} */ (ends.find((end) => at(end) === name));

/** @type {(input: string, output: string) => Path[]} */
const routesBetween = (input, output) =>
  itemsAt(top("routes")).filter((route) => endsOf(route, "from").map(at).includes(input) && endsOf(route, "to").map(at).includes(output));

/** @type {(words: string, input: string, output: string) => HTMLElement} */
function connection(words, input, output) {
  const flip = () => {
    const routes = routesBetween(input, output);
    if (!routes.length) return edit(append(top("routes"), { from: input, to: output }));
    return edit(...routes.reverse().flatMap((route) => parted(route, input, output)));
  };
  return toggle(words, routesBetween(input, output).length > 0, flip);
}

/**
 * The edits that take one pair out of a route, and leave its other pairs as they are.
 * @type {(route: Path, input: string, output: string) => Edit[]}
 */
function parted(route, input, output) {
  const [from, to] = [endsOf(route, "from"), endsOf(route, "to")];
  if (from.length === 1) return [remove(to.length === 1 ? route : endAt(to, output))];
  const left = to.map(at).filter((name) => name !== output);
  const rest = left.length ? [append(top("routes"), { ...fieldsAt(route), from: input, to: left })] : [];
  return [remove(endAt(from, input)), ...rest];
}
