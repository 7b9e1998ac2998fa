// Names come from configs and devices, so they only ever become text nodes.

/**
 * The elements of the two pages of which more is used than any element has.
 * @typedef {{ find: HTMLInputElement, plot: HTMLCanvasElement, "to-editor": HTMLAnchorElement, undo: HTMLButtonElement }} Special
 */

/**
 * @template {string} Id
 * @param {Id} id
 */
export const byId = (id) => /** @type {Id extends keyof Special ? Special[Id] : HTMLElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuilds only when the data has changed, so that focus and a finger keep their element.
 * @type {<Data>(element: Element, data: Data, build: (data: Data) => (Node | string)[]) => void}
 */
export function show(element, data, build) {
  const mark = JSON.stringify(data);
  if (shown.get(element) !== mark) {
    shown.set(element, mark);
    element.replaceChildren(...build(data));
  }
}

/** @type {(element: Element, text: string | null) => void} */
export function say(element, text) {
  show(element, text, () => (text ? [text] : []));
}

/** @type {(count: number, thing: string) => string} */
export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
