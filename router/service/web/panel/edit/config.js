// The config as the box last gave it, and the requests that change it.
//
// A path is a list of keys and positions. The box makes each edit in the file's own text.

import { byId, say } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";

const PATIENCE = 60_000;

/** @type {Config} */
export const config = { tree: null, text: "", revision: "", present: { inputs: [], outputs: [] } };

/** @type {(value: Yaml) => boolean} */
export const isTable = (value) => value instanceof Object && !Array.isArray(value);

/** @param {string} key */
const folded = (key) => vocabulary.separators.reduce((word, sign) => word.replaceAll(sign, "_"), key.trim().toLowerCase());

/** @type {(path: Path) => Yaml} */
export const at = (path) =>
  path.reduce((value, step) => (value instanceof Object && Object.hasOwn(value, step) ? value[step] : undefined), config.tree);

/**
 * The path of one of our own keys, however the file spells it.
 * @type {(path: Path, word: string) => Path}
 */
export function under(path, word) {
  const table = at(path);
  return [...path, (isTable(table) && Object.keys(table).find((key) => folded(key) === word)) || word];
}

/** @param {string} word */
export const top = (word) => under([], word);

/**
 * A table with our own spelling of its keys.
 * @type {(path: Path) => Values}
 */
export const fieldsAt = (path) =>
  Object.fromEntries(Object.entries(isTable(at(path)) ? at(path) : {}).map(([key, value]) => [folded(key), value]));

/** @param {string} word */
export const namesIn = (word) => (isTable(at(top(word))) ? Object.keys(at(top(word))) : []);

/**
 * The path of each item. One value alone counts as a list of one.
 * @type {(path: Path) => Path[]}
 */
export function itemsAt(path) {
  const value = at(path);
  return Array.isArray(value) ? value.map((_, index) => [...path, index]) : value ? [path] : [];
}

/**
 * Of a list that has just been added to.
 * @param {Path} list
 */
export const lastItem = (list) => /** @type {Path} */ (itemsAt(list).at(-1));

/**
 * The paths at which this name is given under one of these keys, last first.
 * @type {(name: string, words: string[], path?: Path) => Path[]}
 */
export function mentions(name, words, path = []) {
  const value = at(path);
  if (!(value instanceof Object)) return [];
  const steps = Array.isArray(value) ? [...value.keys()] : Object.keys(value);
  return steps.reverse().flatMap((step) => {
    const isMeant = typeof step === "string" && words.includes(folded(step));
    const here = isMeant ? itemsAt([...path, step]).filter((item) => at(item) === name) : [];
    return [...here.reverse(), ...mentions(name, words, [...path, step])];
  });
}

/** @type {(news: string, how?: { asks?: boolean }) => void} */
export function tell(news, { asks = false } = {}) {
  byId("news").classList.toggle("asks", asks);
  say(byId("news"), news);
}

/** @param {string} text */
export const refuse = (text) => say(byId("refusal"), text);

/** @type {(method: string, address: string, body?: object) => Promise<EditAnswer>} */
export async function ask(method, address, body) {
  const request = { method, body: body && JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE) };
  try {
    const response = await fetch(address, request);
    const text = await response.text();
    return { status: response.status, ...(text.startsWith("{") ? JSON.parse(text) : { error: text }) };
  } catch {
    return { error: "The box does not answer." };
  }
}

/** Looking for ports takes a Pi some seconds, so that has an address of its own. */
export const lookForPorts = () => load("/panel/present");

export async function load(address = "/panel/form") {
  const answer = await ask("GET", address);
  if (answer.error) refuse(answer.error);
  else Object.assign(config, answer);
  return !answer.error;
}

/**
 * Sends a change, and loads the config as it then is. Returns the box's answer.
 * @type {(method: string, address: string, body: object, done?: string) => Promise<EditAnswer>}
 */
export async function send(method, address, body, done = "Saved.") {
  tell("Saving…");
  const answer = await ask(method, address, { revision: config.revision, ...body });
  const inWords = answer.errors?.map(({ cause, mend }) => `Not saved: ${cause}. ${mend}`).join("\n");
  const isStale = answer.status === 409 && method !== "PUT";
  if (answer.error) refuse(isStale ? "Someone else has changed the config, so this was not saved. Try again." : inWords || answer.error);
  await load();
  tell(answer.error ? "" : [done, ...(answer.remarks ?? [])].join("\n"));
  return answer;
}

/**
 * Returns whether they were made.
 * @type {(...edits: Edit[]) => Promise<boolean>}
 */
export const edit = async (...edits) => !edits.length || !(await send("POST", "/panel/edit", { edits })).error;

/** @type {(path: Path, value: Yaml) => Edit} */
export const set = (path, value) => ({ op: "set", path, value });
/** @type {(path: Path, value: Yaml) => Edit} */
export const append = (path, value) => ({ op: "append", path, value });
/** @type {(path: Path) => Edit} */
export const remove = (path) => ({ op: "remove", path });

/** @type {(one: Yaml, other: Yaml) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/**
 * A list or a table that is set as a whole loses the comments inside it.
 * @type {(path: Path, value: Yaml) => Edit[]}
 */
function fewestEdits(path, value) {
  const old = at(path);
  if (isSame(old, value)) return [];
  if (Array.isArray(old) && Array.isArray(value)) {
    if (old.length === value.length) return value.flatMap((item, index) => fewestEdits([...path, index], item));
    if (isSame(old, value.slice(0, -1))) return [append(path, value.at(-1))];
    const gone = old.findIndex((_, index) => isSame(old.filter((_, other) => other !== index), value));
    if (gone >= 0) return [remove([...path, gone])];
  }
  if (isTable(old) && isTable(value) && isSame(Object.keys(old), Object.keys(value))) {
    return Object.keys(old).flatMap((key) => fewestEdits([...path, key], value[key]));
  }
  return [set(path, value)];
}

/**
 * The edits that give a table these values. An empty value takes its key out.
 * @type {(path: Path, values: Values) => Edit[]}
 */
export function changesTo(path, values) {
  const old = fieldsAt(path);
  const changed = Object.entries(values).filter(([word, value]) => !isSame(value, old[word] ?? ""));
  return [
    ...changed.filter(([, value]) => value !== "").flatMap(([word, value]) => fewestEdits(under(path, word), value)),
    ...changed.filter(([, value]) => value === "").map(([word]) => remove(under(path, word))),
  ];
}
