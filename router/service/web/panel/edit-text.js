// The whole file as text, with each error at its line.

import { make } from "./dom.js";
import { config, load, refuse, send } from "./edit-config.js";
import { button, hint } from "./edit-fields.js";

// It is kept between drawings, and so is what has been typed into it.
const area = make("textarea", { id: "text", spellcheck: false, autocapitalize: "off", wrap: "off" });
let typedOver = null; // the revision, while there is text that has not been saved
let errors = [];

area.oninput = () => (typedOver ??= config.revision);
addEventListener("beforeunload", (event) => typedOver !== null && event.preventDefault());

export function textView() {
  if (typedOver === null) area.value = config.text;
  return [
    "Text",
    config.tree === null && hint("The config is not sound YAML, so only this view can change it."),
    ...errors.map(errorLine),
    make("label", {}, "The config", area),
    button("Save", save, { className: "main" }),
    button("Drop my typing, and show the box's text", drop),
  ];
}

async function save() {
  const text = area.value;
  const answer = await send("PUT", "/api/config", { text, revision: typedOver ?? config.revision });
  errors = answer.errors ?? [];
  if (errors.length) refuse("Nothing was saved. The errors are above the text.");
  if (!answer.error) typedOver = area.value === text ? null : answer.revision;
}

async function drop() {
  [typedOver, errors] = [null, []];
  await load();
}

function errorLine({ line, cause, mend }) {
  const show = () => {
    const lines = area.value.split("\n");
    const start = lines.slice(0, Math.max(line - 1, 0)).reduce((sum, text) => sum + text.length + 1, 0);
    area.focus();
    area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.scrollTop = (area.scrollHeight * (line - 3)) / lines.length;
  };
  return make("button", { type: "button", className: "danger", onclick: show }, `${line ? `Line ${line}: ` : ""}${cause}. ${mend}`);
}
