// The whole file as text, with each error at its line. Typing outlasts someone else's save.

import { make } from "../shared/dom.js";
import { config, load, refuse, send } from "./config.js";
import { button, hint } from "./fields.js";
import { difference, isEmpty, merged } from "./merge.js";

// It is kept between drawings, and so is what has been typed into it.
const area = make("textarea", { id: "text", spellcheck: false, autocapitalize: "off", wrap: "off" });
/** @type {ConfigText} */
let base; // the text and the revision that the typing began from
let isTyped = false;
/** @type {ConfigProblem[]} */
let errors = [];

area.oninput = () => (isTyped = true);
addEventListener("beforeunload", (event) => isTyped && event.preventDefault());

/** @type {() => Drawing} */
export function textView() {
  const latest = { text: config.text, revision: config.revision };
  if (isTyped && isEmpty(difference(area.value, latest.text))) isTyped = false;
  if (!isTyped) [base, area.value] = [latest, latest.text];
  return [
    "Text",
    config.tree === null && hint("The config is not sound YAML, so only this view can change it."),
    ...errors.map(errorLine),
    make("label", {}, "The config", area),
    ...(base.revision === latest.revision ? [button("Save", () => save(base), { className: "main" })] : choicesAfter(latest)),
    button("Drop my typing, and show the box's text", drop),
  ];
}

/**
 * The box's text has changed under the typing.
 * @type {(latest: ConfigText) => Part[]}
 */
function choicesAfter(latest) {
  const { start, gone, come } = difference(base.text, latest.text);
  /** @type {(label: string, block: string[]) => Part} */
  const lines = (label, block) =>
    block.length > 0 && make("label", {}, label, make("textarea", { className: "lines", readOnly: true, wrap: "off", value: block.join("\n") }));
  const both = () => merged(base.text, area.value, latest.text);
  const saveBoth = () => {
    const text = both();
    if (text === null) return refuse("Your typing now touches the same lines, so nothing was saved.");
    [base, area.value] = [latest, text];
    return save(latest);
  };
  return [
    make("p", {}, `While you typed, the config on the box was changed from line ${start + 1}.`),
    lines("These lines were there", gone),
    lines("These lines are there now", come),
    both() !== null && button("Save both changes", saveBoth, { className: "main" }),
    button("Save my text, and lose the other change", () => save(latest), { className: "danger" }),
  ];
}

/** @param {ConfigText} over */
async function save({ revision }) {
  const text = area.value;
  const answer = await send("PUT", "/api/config", { text, revision });
  errors = answer.errors ?? [];
  if (errors.length) refuse("Nothing was saved. The errors are above the text.");
  if (answer.status === 409 && isTyped) refuse("Not saved: the config has changed. Your choices are below the text.");
  if (!answer.error) [base, isTyped] = [{ text, revision: /** @type {string} */ (answer.revision) }, area.value !== text];
}

async function drop() {
  [isTyped, errors] = [false, []];
  await load();
}

/** @param {ConfigProblem} problem */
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
