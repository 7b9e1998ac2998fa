// A list of routes, one route, and its conversions.

import vocabulary from "../shared/vocabulary.js";
import { append, at, changesTo, edit, fieldsAt, isTable, itemsAt, lastItem, namesIn, refuse, under } from "./config.js";
import {
  CHANNELS, beyondForms, button, choices, entry, group, heading, inWords, itemView, newItemView, oneOf, row, select, selectField, text,
  textField, toggle, yesOrNo,
} from "./fields.js";
import { keyName, learn, numberOf } from "./learn.js";
import { act, become, open } from "./views.js";

const BLOCKS = {
  note: "Notes", control_change: "Controllers", program_change: "Programs", pitch_bend: "Pitch bend",
  channel_pressure: "Aftertouch", poly_pressure: "Poly pressure", clock: "Clock", sysex: "SysEx",
};
const RANGE = new RegExp(vocabulary.note_range, "i");
const HIGHEST_KEY = vocabulary.note_names.length - 1;

/** @param {Path} path */
export function routeList(path) {
  /** @param {Path} item */
  const line = (item) => {
    const { from, to, sound, convert, ...rest } = fieldsAt(item);
    const details = [inWords(rest), convert && "converts"].filter(Boolean).join(", ");
    return entry(`${inWords(from)} → ${inWords(to ?? sound)}`, details, () => open(routeView(item, path)));
  };
  const first = () => ({ from: namesIn("inputs")[0] ?? "", to: namesIn("outputs")[0] ?? "" });
  const add = () => open(newItemView("Route", path, first(), (form, item) => routeFields(form, item, path)));
  return [...itemsAt(path).map(line), button("Add a route", add)];
}

/** @type {(path: Path, list: Path) => View} */
const routeView = (path, list) => itemView("Route", path, (form) => routeFields(form, path, list));

/**
 * A new route has no `path` yet.
 * @type {(form: Form, path: Path | undefined, list: Path) => Part[]}
 */
function routeFields(form, path, list) {
  const inputs = [form.values.from ?? []].flat();
  return [
    select(form, "From", "from", namesIn("inputs")),
    target(form),
    ...keys(form, inputs, path, list),
    row(text(form, "Transpose, in semitones", "transpose", { type: "number" }), !form.values.sound && channel(form)),
    text(form, "Velocity", "velocity", { placeholder: "soft, hard, 100 or 40-110" }),
    blocks(form),
    ...(path ? [heading("Conversions"), ...conversions(under(path, "convert"), inputs)] : []),
  ];
}

/** @param {Form} form */
function target(form) {
  /** @type {(word: string, what: string, name: string) => Choice} */
  const option = (word, what, name) => [`${word} ${name}`, `${what} ${name}`];
  const options = [
    ...namesIn("outputs").map((name) => option("to", "Output", name)),
    ...namesIn("sounds").map((name) => option("sound", "Sound", name)),
  ];
  const { to, sound } = form.values;
  return selectField("Plays", sound ? `sound ${sound}` : `to ${inWords(to)}`, options, (choice) => {
    const [, word, name] = /** @type {string[]} */ (choice.match(/^(\w+) (.*)/s));
    // Only a sound has a volume to replace.
    return form.change({ to: "", sound: "", ...(word === "to" && { volume: "" }), [word]: name });
  });
}

/** @type {(form: Form, inputs: string[], path: Path | undefined, list: Path) => Part[]} */
function keys(form, inputs, path, list) {
  const written = form.values.notes ?? "";
  const [, low = keyName(0), high = written ? low : keyName(HIGHEST_KEY)] = RANGE.exec(written) ?? [];
  /** @type {(words: string, prompt: string, take: (number: number) => unknown) => HTMLElement} */
  const byKey = (words, prompt, take) =>
    button(words, () => learn(prompt, ["note"], inputs, ({ number }) => act(() => take(number))));
  /** @type {(path: Path, number: number) => Promise<void>} */
  const split = async (path, number) => {
    if (!number) return refuse("No key lies below that one.");
    const upper = { ...at(path), [String(under(path, "notes").at(-1))]: `${keyName(number)}-${high}` };
    const lower = changesTo(path, { notes: `${low}-${keyName(number - 1)}` });
    if (await edit(...lower, append(list, upper))) become(routeView(lastItem(list), list));
  };
  const field = text(form, "Keys", "notes", { placeholder: "All, or a range such as C2-B3" });
  if (written && !RANGE.test(written)) return [field];
  return [
    field,
    choices(
      byKey("Lowest key", "Play the lowest key.", (number) => form.change({ notes: `${keyName(number)}-${high}` })),
      byKey("Highest key", "Play the highest key.", (number) => form.change({ notes: `${low}-${keyName(number)}` })),
      path && byKey("Split at a key", "Play the lowest key of the upper part.", (number) => split(path, number)),
    ),
  ];
}

/** @param {Form} form */
function channel(form) {
  const map = form.values.channels;
  if (map && !(isTable(map) && Object.keys(map).join() === "all")) return beyondForms("Channels", map);
  return selectField("Channel", map?.all, [["", "As played"], ...CHANNELS], (all) => form.change({ channels: all && { all } }));
}

/** @param {Form} form */
function blocks(form) {
  const blocked = [form.values.block || []].flat();
  if (form.values.only) return beyondForms("Only these pass", form.values.only);
  if (!blocked.every((kind) => /^\w+$/.test(kind))) return beyondForms("Blocked", form.values.block);
  /** @param {[string, string]} block */
  const flip = ([kind, words]) => {
    const others = blocked.includes(kind) ? blocked.filter((other) => other !== kind) : [...blocked, kind];
    return toggle(words, blocked.includes(kind), () => form.change({ block: others.length ? others : "" }));
  };
  return group("Block", ...Object.entries(BLOCKS).map(flip));
}

const SOURCES = {
  control_change: "A controller", note: "A key", program_change: "A program",
  channel_pressure: "Aftertouch", poly_pressure: "Poly pressure", pitch_bend: "Pitch bend",
  velocity: "A key's velocity", nrpn: "An NRPN", rpn: "An RPN",
};
/** @type {Record<string, string>} */
const NUMBERED = { control_change: "1", note: "C1", program_change: "0", nrpn: "0", rpn: "0" };
const MAKES = {
  control_change: { words: "A controller", detail: "Its number", first: "74" },
  note: { words: "A key", detail: "Its name", first: "C2" },
  program_change: { words: "A program", detail: "Its number", first: "1" },
  channel_pressure: { words: "Aftertouch", first: "value" },
  pitch_bend: { words: "Pitch bend", first: "value" },
  nrpn: { words: "An NRPN", detail: "Its number", first: "0" },
  rpn: { words: "An RPN", detail: "Its number", first: "0" },
  send: { words: "Bytes in hex", detail: "Its bytes", first: "F0 7D vv F7" },
};

/** @type {(list: Path, inputs: string[]) => Part[]} */
function conversions(list, inputs) {
  /** @type {Fields} */
  const fields = (form) => [
    ...source(form, inputs),
    oneOf(form, "Becomes", MAKES),
    text(form, "Range", "range", { placeholder: "0-127, or 127-0 to turn it round" }),
    yesOrNo(form, "Pass the original too", "keep"),
  ];
  /** @param {Path} item */
  const line = (item) => {
    const { when, ...rest } = fieldsAt(item);
    return entry(inWords(when).replaceAll("_", " "), inWords(rest), () => open(itemView("Conversion", item, fields)));
  };
  const add = () => open(newItemView("Conversion", list, { when: "channel_pressure", control_change: "74" }, fields));
  return [...itemsAt(list).map(line), button("Add a conversion", add)];
}

/** @type {(form: Form, inputs: string[]) => Part[]} */
function source(form, inputs) {
  const { bits, ...when } = isTable(form.values.when) ? form.values.when : { [form.values.when]: "" };
  const [kind, number] = Object.entries(when)[0];
  /** @type {(key: string, value: string) => unknown} */
  const take = (key, value) => form.change({ when: key in NUMBERED ? { [key]: value, ...(bits && key === kind && { bits }) } : key });
  const listen = () =>
    learn("Move the knob, or press the key.", Object.keys(SOURCES), inputs, (heard) => act(() => take(heard.kind, numberOf(heard))));
  return [
    row(
      selectField("When you play", kind, Object.entries(SOURCES), (key) => take(key, NUMBERED[key])),
      number && textField("Which", number, (value) => take(kind, value)),
    ),
    button("Take it by playing it", listen),
  ];
}
