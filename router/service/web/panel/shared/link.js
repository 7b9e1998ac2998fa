// The line to the box: an event stream that finds its way back.

import { byId, say } from "./dom.js";

const SILENCE = 3000;
const RETRY = 700;

let stream = new AbortController();

/** Ends the stream, so that it is opened again with other wishes. */
export const reopen = () => stream.abort("reopen");

/**
 * `trouble` is with the line to the box. A `fault` is in the rig, and the page still works.
 * @type {(trouble: string, fault?: string) => void}
 */
export function tell(trouble, fault = "") {
  document.body.classList.toggle("lost", Boolean(trouble));
  document.body.classList.toggle("faulty", Boolean(fault));
  say(byId("link"), trouble || fault || "● Live");
}

/**
 * A hidden page does not listen: a browser has only six connections, and a panic needs one.
 * @type {(address: () => string, handlers: BoxHandlers) => Promise<never>}
 */
export async function listen(address, handlers) {
  document.addEventListener("visibilitychange", reopen);
  for (;;) {
    stream = new AbortController();
    const refusal = document.hidden ? "Connecting…" : await read(address(), handlers).catch(() => "");
    if (stream.signal.reason !== "reopen") {
      tell(refusal || "Lost the box. Trying again…");
      await new Promise((wake) => setTimeout(wake, RETRY));
    }
  }
}

/** @type {(address: string, handlers: BoxHandlers) => Promise<string>} */
async function read(address, handlers) {
  /** @type {number | undefined} */
  let watchdog;
  const feed = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => stream.abort(), SILENCE);
  };
  try {
    feed();
    const response = await fetch(address, { signal: stream.signal });
    if (!response.ok) return (await response.json()).error;
    const reader = /** @type {NonNullable<Response["body"]>} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", chunk; !(chunk = await reader.read()).done; feed()) {
      const events = (rest + chunk.value).split("\n\n");
      rest = events.pop() ?? "";
      for (const event of events) {
        const [, name, data] = /** @type {string[]} */ (event.match(/^event: (\w+)\ndata: (.*)$/));
        handlers[/** @type {keyof BoxEvents} */ (name)]?.(JSON.parse(data));
      }
    }
    return "";
  } finally {
    clearTimeout(watchdog);
    stream.abort();
  }
}
