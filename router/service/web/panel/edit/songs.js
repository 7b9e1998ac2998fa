// Sounds, songs and set lists.

import { make } from "../shared/dom.js";
import vocabulary from "../shared/vocabulary.js";
import {
  append, ask, at, changesTo, edit, fieldsAt, isTable, itemsAt, mentions, namesIn, refuse, remove, set, tell, top, under,
} from "./config.js";
import {
  CHANNELS, adder, beyondForms, button, entry, heading, hint, inWords, nameField, removal, row, savedForm, select, selectField, text,
  textField,
} from "./fields.js";
import { routeList } from "./routes.js";
import { open } from "./views.js";

const MANY = 12;

/**
 * The view of all that stands under one key, with a field for a new one.
 * @param {string} title
 * @param {string} word
 * @param {string} what
 * @param {{ details: (path: Path) => string, viewOf: (name: string) => View, begin: (path: Path) => Edit[] }} each
 * @returns {Drawing}
 */
function listView(title, word, what, { details, viewOf, begin }) {
  /** @param {string} name */
  const add = async (name) => (await edit(...begin([...top(word), name]))) && open(viewOf(name));
  const lines = namesIn(word).map((name) => entry(name, details([...top(word), name]), () => open(viewOf(name))));
  const find = make("input", { type: "search" });
  find.oninput = () => {
    for (const line of lines) line.hidden = !line.textContent.toLowerCase().includes(find.value.toLowerCase());
  };
  const search = lines.length > MANY && make("label", {}, "Find", find);
  return [title, adder(what, namesIn(word), add), search, ...lines];
}

/** @type {() => Drawing} */
export const soundsView = () =>
  namesIn("outputs").length
    ? listView("Sounds", "sounds", "sound", {
        details: (path) => inWords(at(path)),
        viewOf: soundView,
        begin: (path) => [set(path, { to: namesIn("outputs")[0] })],
      })
    : ["Sounds", hint("A sound is a patch on a synth. First add the synth's output, under Ports.")];

/** @param {string} name */
const soundMentions = (name) => [
  ...mentions(name, ["sound", "sounds"]),
  ...["controls", "ezbus"].flatMap((word) => mentions(name, ["level", "mute"], top(word))),
];

/** @type {(name: string) => View} */
const soundView = (name) => () => {
  const path = [...top("sounds"), name];
  const form = savedForm(path);
  /** @type {Work} */
  const bank = (typed) => form.change({ bank: /[ ,]/.test(typed) ? typed.split(/[ ,]+/) : typed });
  return (
    at(path) && [
      name,
      nameField(path, () => soundMentions(name), soundView),
      select(form, "Output", "to", namesIn("outputs")),
      selectField("Channel", form.values.channel ?? "1", CHANNELS, (channel) => form.change({ channel })),
      row(textField("Bank", inWords(form.values.bank), bank, { placeholder: "81, 0" }), text(form, "Program", "program", { inputMode: "numeric" })),
      text(form, "Volume", "volume", { inputMode: "numeric", placeholder: `${vocabulary.volume.minimum} to ${vocabulary.volume.maximum}` }),
      hint("You hear it in each song that has a route to it."),
      removal("Remove this sound", () => [remove(path)]),
    ]
  );
};

/**
 * A song with nothing but routes may be written as those alone.
 * @param {Path} path
 */
const isRoutesAlone = (path) => Array.isArray(at(path)) || (isTable(at(path)) && "from" in fieldsAt(path));
/** @param {Path} path */
const routesOf = (path) => (isRoutesAlone(path) ? path : under(path, "routes"));

/**
 * An entry of a set list is a song's name, or a table that has it.
 * @param {Path} item
 */
const songOf = (item) => (isTable(at(item)) ? under(item, "song") : item);

/** @param {string} song */
const placesInLists = (song) =>
  namesIn("setlists").flatMap((list) => itemsAt([...top("setlists"), list]).filter((item) => at(songOf(item)) === song)).reverse();

export const songsView = () =>
  listView("Songs", "scenes", "song", {
    details: (path) => (isRoutesAlone(path) ? "" : inWords(fieldsAt(path).text)),
    viewOf: songView,
    begin: (path) => [set(path, { routes: [] })],
  });

/** @type {(name: string) => View} */
const songView = (name) => () => {
  const path = [...top("scenes"), name];
  /** @type {() => Edit[]} */
  const nest = () => (isRoutesAlone(path) ? [{ op: "nest", path, to: "routes" }] : []);
  /** @type {Form} */
  const form = { values: isRoutesAlone(path) ? {} : fieldsAt(path), change: (values) => edit(...nest(), ...changesTo(path, values)) };
  const { parts, order, transpose } = form.values;
  const hasClock = namesIn("inputs").some((input) => fieldsAt([...top("inputs"), input]).tempo);
  const play = async () => {
    const { error } = await ask("POST", "/api/scene", { scene: name });
    error ? refuse(error) : tell(`The box is playing ${name}.`);
  };
  return (
    at(path) !== undefined && [
      name,
      button("Go to this song, to hear it", play),
      heading("Routes"),
      ...routeList(routesOf(path)),
      isTable(parts) && beyondForms("Parts, which have routes of their own", Object.keys(parts)),
      order && beyondForms("Their order", order),
      heading("Song"),
      transpose && beyondForms("Transpose, in semitones", transpose),
      nameField(path, () => [...placesInLists(name).map(songOf), ...mentions(name, ["scene"])], songView),
      text(form, "Text for the player", "text"),
      hasClock && text(form, "Tempo, in BPM", "tempo", { inputMode: "decimal" }),
      removal("Remove this song", () => [...placesInLists(name).map(remove), remove(path)]),
    ]
  );
};

/** @type {() => Drawing} */
export const setlistsView = () =>
  namesIn("scenes").length
    ? listView("Set lists", "setlists", "set list", {
        details: (path) => `${itemsAt(path).length} long`,
        viewOf: setlistView,
        begin: (path) => [set(path, namesIn("scenes").slice(0, 1)), ...(at(top("setlist")) ? [] : [set(top("setlist"), path.at(-1))])],
      })
    : ["Set lists", hint("First add a song, under Songs.")];

/** @type {(name: string) => View} */
const setlistView = (name) => () => {
  const path = [...top("setlists"), name];
  const items = itemsAt(path);
  /** @type {(item: Path, index: number) => HTMLElement} */
  const line = (item, index) => {
    const song = at(songOf(item));
    const { transpose } = fieldsAt(item);
    /** @type {(sign: string, words: string, change: Edit, disabled: boolean) => HTMLElement} */
    const tool = (sign, words, change, disabled) => button(sign, () => edit(change), { ariaLabel: words, disabled });
    return row(
      make("span", {}, `${index + 1}. ${song}${transpose ? `, transpose ${transpose}` : ""}`),
      tool("↑", `Move ${song} up`, { op: "move", path: item, to: index - 1 }, index === 0),
      tool("↓", `Move ${song} down`, { op: "move", path: item, to: index + 1 }, index + 1 === items.length),
      tool("✕", `Take ${song} out`, remove(item), items.length === 1),
    );
  };
  return (
    at(path) && [
      name,
      ...items.map(line),
      selectField("Add a song at the end", "", namesIn("scenes"), (song) => edit(append(path, song))),
      nameField(path, () => mentions(name, ["setlist"]), setlistView),
      removal("Remove this set list", () => [...mentions(name, ["setlist"]), path].map(remove)),
    ]
  );
};
