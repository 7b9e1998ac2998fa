// Names come from configs and devices, so they only ever become text nodes.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const shown = new WeakMap();

/** Rebuilds only when the data has changed, so that focus and a finger keep their element. */
export function show(element, data, build) {
  const mark = JSON.stringify(data);
  if (shown.get(element) !== mark) {
    shown.set(element, mark);
    element.replaceChildren(...build(data));
  }
}

export function say(element, text) {
  show(element, text, () => (text ? [text] : []));
}

export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
