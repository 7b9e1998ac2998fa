// The parts of a form. A form has `values`, and `change`, which takes those that have changed.

import { make } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";
import { append, at, changesTo, edit, fieldsAt, isTable, itemsAt, lastItem, refuse, remove, set } from "./config.js";
import { back, become, button, drawn, workOf } from "./views.js";

/** @param {Bounds} bounds */
const within = ({ minimum, maximum }) => Array.from({ length: maximum - minimum + 1 }, (_, index) => String(minimum + index));

export const CHANNELS = within(vocabulary.channel);

export { button };
/** @param {string} text */
export const heading = (text) => make("h2", {}, text);
/** @param {string} text */
export const hint = (text) => make("small", {}, text);
/** @param {Part[]} parts */
export const row = (...parts) => make("div", { className: "row" }, ...drawn(parts));
/** @param {Part[]} parts */
export const choices = (...parts) => make("div", { className: "choices" }, ...drawn(parts));
/** @type {(title: string, ...parts: Part[]) => HTMLElement} */
export const group = (title, ...parts) => make("fieldset", {}, make("legend", {}, title), choices(...parts));

/**
 * A line of a list, which opens what it names.
 * @type {(text: string, details: string, work: () => unknown) => HTMLElement}
 */
export function entry(text, details, work) {
  const element = button(text, work, { className: "entry" });
  if (details) element.append(hint(details));
  return row(element);
}

/** @type {(text: string, isOn: boolean, work: () => unknown, properties?: Partial<HTMLButtonElement>) => HTMLElement} */
export const toggle = (text, isOn, work, properties) => button(text, work, { ariaPressed: String(isOn), ...properties });

/** @type {(value: Yaml) => string} */
export const inWords = (value) =>
  isTable(value)
    ? Object.entries(value).map(([key, item]) => `${key.replaceAll("_", " ")} ${inWords(item)}`).join(", ")
    : [value ?? ""].flat().map((item) => (item instanceof Object ? inWords(item) : item)).join(", ");

/** @type {(label: string, value: Yaml) => HTMLElement} */
export const beyondForms = (label, value) => hint(`${label}: ${inWords(value)}. Only the text view can change this.`);

/** @type {(label: string, value: Yaml, change: Work, properties?: Partial<HTMLInputElement>) => HTMLElement} */
export function textField(label, value, change, properties = {}) {
  if (value instanceof Object) return beyondForms(label, value);
  const input = make("input", { defaultValue: value ?? "", autocapitalize: "off", spellcheck: false, ...properties });
  const start = workOf(input, change);
  const save = () => {
    if (input.dataset.sent !== input.value) start((input.dataset.sent = input.value).trim());
  };
  input.onchange = save;
  // Typing that a drawing has carried over gives no change event.
  input.onblur = () => input.value !== input.defaultValue && save();
  return make("label", {}, label, input);
}

/**
 * An option is a value, or a value with its words. One that is not offered is shown all the same.
 * @type {(label: string, value: Yaml, options: Choice[], change: Work) => HTMLElement}
 */
export function selectField(label, value, options, change) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const current = inWords(value);
  if (!pairs.some(([option]) => option === current)) pairs.unshift([current, current || "Choose…"]);
  const select = make("select", {}, ...pairs.map(([option, words]) => new Option(words, option, false, option === current)));
  const start = workOf(select, change);
  select.onchange = () => start(select.value);
  return make("label", {}, label, select);
}

/** @type {(form: Form, label: string, word: string, properties?: Partial<HTMLInputElement>) => HTMLElement} */
export const text = (form, label, word, properties) =>
  textField(label, form.values[word], (value) => form.change({ [word]: value }), properties);

/** @type {(form: Form, label: string, word: string, options: Choice[]) => HTMLElement} */
export const select = (form, label, word, options) =>
  selectField(label, form.values[word], options, (value) => form.change({ [word]: value }));

/** @type {(form: Form, label: string, word: string) => HTMLElement} */
export function yesOrNo(form, label, word) {
  const isOn = vocabulary.yes.includes(String(form.values[word]).toLowerCase());
  return toggle(label, isOn, () => form.change({ [word]: isOn ? "" : "true" }));
}

/**
 * The values that give a table this one of `kinds`, and none of the others.
 * @type {(kinds: Kinds, kind: string, value: Yaml) => Values}
 */
export const onlyOne = (kinds, kind, value) => ({ ...Object.fromEntries(Object.keys(kinds).map((key) => [key, ""])), [kind]: value });

/**
 * For a table that has one of several keys. Each kind has its words, and a first value or options.
 * @type {(form: Form, label: string, kinds: Kinds) => HTMLElement}
 */
export function oneOf(form, label, kinds) {
  const kind = Object.keys(kinds).find((key) => form.values[key]);
  /** @type {Choice[]} */
  const options = Object.entries(kinds).map(([key, { words }]) => [key, words]);
  /** @param {string} key */
  const first = (key) => kinds[key].first ?? [kinds[key].options?.[0]].flat()[0];
  const chooser = selectField(label, kind, options, (key) => form.change(onlyOne(kinds, key, first(key))));
  if (!kind) return row(chooser);
  const { detail, options: offered } = kinds[kind];
  return row(chooser, detail && (offered ? select(form, detail, kind, offered) : text(form, detail, kind)));
}

/**
 * Each change is saved, and so heard, at once.
 * @type {(path: Path) => Form}
 */
export const savedForm = (path) => ({ values: fieldsAt(path), change: (values) => edit(...changesTo(path, values)) });

/**
 * For what is not in the config yet.
 * @type {(values: Values) => Form}
 */
export function draftForm(values) {
  /** @param {Values} changed */
  const change = (changed) => {
    for (const [word, value] of Object.entries(changed)) value === "" ? delete values[word] : (values[word] = value);
  };
  return { values, change };
}

/** @type {(words: string, edits: () => Edit[]) => HTMLElement} */
export const removal = (words, edits) =>
  button(words, async () => (await edit(...edits())) && back(), { className: "danger" });

/**
 * The view of an item of a list. `fields` gives its parts, from a form and the item's path.
 * @type {(what: string, path: Path, fields: Fields) => View}
 */
export function itemView(what, path, fields) {
  const isInPlace = placeWatch(path);
  // An item that stands alone shares its key with its list, and that may be a song's name.
  const removed = () => [typeof path.at(-1) === "number" ? remove(path) : set(path, [])];
  return () => isTable(at(path)) && isInPlace() && [what, ...fields(savedForm(path), path), removal(`Remove this ${what.toLowerCase()}`, removed)];
}

/**
 * An item has no name. It is still the same one if it has not changed, or if nothing else in its list has.
 * @param {Path} path
 */
function placeWatch(path) {
  const index = path.at(-1);
  if (typeof index !== "number") return () => true;
  const look = () => itemsAt(path.slice(0, -1)).map((item) => JSON.stringify(at(item)));
  let seen = look();
  return () => {
    const before = seen;
    seen = look();
    return seen[index] === before[index] || (seen.length === before.length && seen.every((item, n) => n === index || item === before[n]));
  };
}

/**
 * The same for a new item, which is added to the list once it is filled in.
 * @type {(what: string, list: Path, values: Values, fields: Fields) => View}
 */
export function newItemView(what, list, values, fields) {
  const add = async () => (await edit(append(list, values))) && become(itemView(what, lastItem(list), fields));
  return () => [`New ${what.toLowerCase()}`, ...fields(draftForm(values)), button("Add", add, { className: "main" })];
}

/**
 * A field that renames a sound, a song or a set list, wherever the config mentions it.
 * @type {(path: Path, mentioned: () => Path[], viewOf: (name: string) => View) => HTMLElement}
 */
export const nameField = (path, mentioned, viewOf) =>
  textField("Name", path.at(-1), async (name) => {
    if (await edit({ op: "rename", path, to: name, mentions: mentioned() })) become(viewOf(name));
  });

/**
 * A field for the name of a new one. `add` takes the name.
 * @type {(what: string, taken: string[], add: Work) => HTMLElement}
 */
export function adder(what, taken, add) {
  const input = make("input", { spellcheck: false });
  const start = workOf(input, (name) =>
    !name ? refuse(`Give the ${what} a name.`) : taken.includes(name) ? refuse(`The name ${name} is taken.`) : add(name),
  );
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    start((input.dataset.sent = input.value).trim());
  };
  const parts = [make("label", {}, `New ${what}`, input), make("button", { className: "main", ariaLabel: `Add the ${what}` }, "Add")];
  return make("form", { className: "row", onsubmit: submit }, ...parts);
}
