// Which view is shown. A view is a function that gives its title and its parts, from the config.

import { byId, make } from "../shared/dom.js";
import { config, refuse, tell } from "./config.js";
import { stopLearning } from "./learn.js";

/** @type {View[]} */
let stack = [];
let queue = Promise.resolve();
let waiting = 0;
let turns = 0;

/** @param {View} view */
export function begin(view) {
  stack = [];
  open(view);
}

/** @param {View} view */
export function open(view) {
  stack.push(view);
  turn();
}

export function back() {
  stack.pop();
  turn();
}

/**
 * Puts another view in the place of this one, as when what it shows gets its name.
 * @param {View} view
 */
export function become(view) {
  stack[stack.length - 1] = view;
}

function turn() {
  turns++;
  draw();
  scrollTo(0, 0);
  byId("title").focus({ preventScroll: true });
}

/** @param {Control} element */
const nameOf = (element) => element.ariaLabel ?? (element.labels?.[0]?.firstChild ?? element).textContent;
const controls = () => /** @type {Control[]} */ ([...byId("view").querySelectorAll("button, input, select, textarea, summary")]);

/** A view gives nothing once what it showed has gone, as after an undo. Those inside it go too. */
function innermost() {
  let shown;
  for (const [depth, view] of stack.entries()) {
    const parts = view();
    if (!parts) {
      stack.length = depth;
      turns++;
      break;
    }
    shown = parts;
  }
  return shown;
}

/** @param {Part[]} parts */
export const drawn = (parts) => parts.filter((part) => part instanceof HTMLElement);

export function draw() {
  const focus = controls().find((control) => control === document.activeElement);
  const name = focus && nameOf(focus); // a field that has left the page has no label
  const typed = focus instanceof HTMLInputElement && focus.value !== focus.defaultValue && focus.dataset.sent !== focus.value;
  const [title, ...parts] = /** @type {Drawing} */ (innermost()); // a tab's own view never goes
  const isInner = stack.length > 1;
  byId("title").textContent = title;
  byId("tabs").hidden = isInner;
  byId("undo").disabled = !config.can_undo;
  byId("fleeting").hidden = config.lasts !== false;
  const way = isInner && button("Back", back);
  // The field loses the focus as it goes, which must not save half of a word.
  if (typed) focus.onchange = focus.onblur = null;
  byId("view").replaceChildren(...drawn([way, ...parts]));
  const again = focus && controls().find((control) => nameOf(control) === name);
  if (again) again.focus({ preventScroll: true });
  if (again instanceof HTMLInputElement) carryOn(again, /** @type {HTMLInputElement} */ (focus), typed ? focus.value : again.value);
}

/** @type {(field: HTMLInputElement, old: HTMLInputElement, value: string) => void} */
function carryOn(field, old, value) {
  field.value = ""; // only a new value puts the caret at the end
  field.value = value;
  if (value === old.value && old.selectionStart !== null) field.setSelectionRange(old.selectionStart, old.selectionEnd);
  field.dispatchEvent(new Event("input"));
}

/**
 * One thing at a time, so that each edit is made to the text that the last one left.
 * @param {() => unknown} work
 */
export function act(work) {
  byId("view").ariaBusy = String(++waiting > 0);
  refuse(""); // now, so that a save which is refused while this waits is still told
  queue = queue
    .then(async () => {
      stopLearning();
      tell("");
      await work();
      await lifted;
      draw();
    })
    .catch(reportError)
    .finally(() => (byId("view").ariaBusy = String(--waiting > 0)));
}

/** @type {WeakMap<Control, Work>} */
const works = new WeakMap();
/** @param {string | null} name */
const namesakes = (name) => controls().filter((control) => nameOf(control) === name);

/**
 * Gives a control its work, and returns what starts it. While that waits behind a save, names and
 * positions may change. So the work is taken from the control as it is drawn by then, if it still is.
 * @type {(control: Control, work: Work) => (value: string) => void}
 */
export function workOf(control, work) {
  works.set(control, work);
  return (value) => {
    const [turn, name] = [turns, nameOf(control)];
    const before = namesakes(name);
    act(() => {
      const now = namesakes(name);
      const heir = control.isConnected ? control : turn === turns && now.length === before.length && now[before.indexOf(control)];
      return heir && !heir.disabled && works.get(heir)?.(value);
    });
  };
}

/** @type {(text: string, work: () => unknown, properties?: Partial<HTMLButtonElement>) => HTMLButtonElement} */
export function button(text, work, properties = {}) {
  const element = make("button", { type: "button", ...properties }, text);
  const start = workOf(element, () => work());
  element.onclick = () => start("");
  return element;
}

// A button that was drawn anew under a finger would miss its tap.
let lifted = Promise.resolve();
addEventListener("pointerdown", () => {
  lifted = new Promise((resolve) => {
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => setTimeout(resolve, 50), { once: true });
    setTimeout(resolve, 1000);
  });
});
