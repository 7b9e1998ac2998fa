// Controls: what a footswitch, a key or a button has the box do.

import vocabulary from "../shared/vocabulary.js";
import { fieldsAt, itemsAt, namesIn, top } from "./config.js";
import {
  CHANNELS, beyondForms, button, choices, entry, hint, inWords, itemView, newItemView, oneOf, onlyOne, select, yesOrNo,
} from "./fields.js";
import { learn, numberOf } from "./learn.js";
import { act, open } from "./views.js";

const TRIGGERS = {
  control_change: { words: "A controller", detail: "Its number", first: "80" },
  note: { words: "A key", detail: "Its name", first: "C1" },
  program_change: { words: "A program", detail: "Its number", first: "0" },
  message: { words: "Bytes in hex", detail: "Its bytes", first: "FA" },
};

/** The actions that name something, with the words that come before the name. */
const NAMING = { scene: "Go to", part: "Go to the part", level: "Level of", mute: "Mute" };

/** @type {(values: Values) => string} */
function actionOf(values) {
  if (values.do) return vocabulary.commands[values.do] ?? values.do;
  const [word, words] = Object.entries(NAMING).find(([word]) => values[word]) ?? [];
  if (!word) return "Send MIDI";
  const name = values[word];
  const isCounted = ["level", "mute"].includes(word) && !namesIn("sounds").includes(name);
  return `${words} ${isCounted ? "sound " : ""}${name}`;
}

/** @type {() => Drawing} */
export function controlsView() {
  const list = top("controls");
  /** @param {Path} item */
  const line = (item) => {
    const { do: command, ...rest } = fieldsAt(item);
    return entry(actionOf(fieldsAt(item)), inWords(rest), () => open(itemView("Control", item, fields)));
  };
  const add = () => open(newItemView("Control", list, { do: namesIn("scenes").length ? "next_scene" : "panic" }, fields));
  return ["Controls", ...itemsAt(list).map(line), button("Add a control", add)];
}

/** @type {Fields} */
function fields(form) {
  /** @type {Kinds} */
  const actions = { do: { words: "Have the box do", detail: "What", options: Object.entries(vocabulary.commands) } };
  if (namesIn("scenes").length) actions.scene = { words: "Go to a song", detail: "Song", options: namesIn("scenes") };
  const { part, level, mute } = form.values;
  if (level) return [...trigger(form), beyondForms("It is the fader of the sound", level)];
  return [
    ...trigger(form),
    part && beyondForms("It goes to the part", part),
    mute && beyondForms("It mutes the sound", mute),
    oneOf(form, "Action", actions),
    form.values.control_change && choices(yesOrNo(form, "It stays where it is put", "latching"), yesOrNo(form, "It opens when pressed", "invert")),
  ];
}

/** @type {Fields} */
function trigger(form) {
  const { gpio, keypad, key } = form.values;
  if (gpio) return [hint(`It is on GPIO line ${gpio}.`)];
  if (keypad) return [hint(`It is on the keypad ${keypad}: ${inWords(key)}.`)];
  /** @param {Heard} heard */
  const take = (heard) =>
    act(() => form.change({ input: heard.input, ...onlyOne(TRIGGERS, heard.kind, numberOf(heard)), channel: String(heard.channel) }));
  return [
    button("Take it by pressing it", () => learn("Press the footswitch.", Object.keys(TRIGGERS), namesIn("inputs"), take)),
    select(form, "Input", "input", namesIn("inputs")),
    select(form, "Channel", "channel", [["", "Any"], ...CHANNELS]),
    oneOf(form, "Trigger", TRIGGERS),
  ];
}
