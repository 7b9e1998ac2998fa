// A press panics, and holding on super-panics. A finger may be starting a swipe, so it counts as
// a press only when it lifts or has rested. A key counts at once.

import { byId, make, say } from "./dom.js";

const HOLD = 3000;
const REST = 100;
// In pixels: what a resting finger trembles, what makes a swipe, and what ends a hold.
const TREMBLE = 1;
const SWIPE = 10;
const SLIDE = 40;
const KEYS = [" ", "Enter"];

/**
 * `command` sends it, and gives nothing if it failed. Each page has its own way to say so.
 * @type {(command: Send) => void}
 */
export function armPanic(command) {
  const usual = `Hold ${HOLD / 1000} s for super-panic`;
  const button = byId("panic");
  const bar = make("progress", { id: "hold", value: 0, ariaHidden: "true" });
  const hint = make("span", {}, usual);
  button.replaceChildren(bar, make("strong", {}, "Panic"), " ", hint);
  /** @type {number | null} */
  let ticker = null;
  /** @type {number | undefined} */
  let fading;
  let outcome = "";

  /** @param {boolean} isSuper */
  async function send(isSuper) {
    outcome = "";
    if (await command("panic", { super: isSuper })) {
      outcome = isSuper ? "Super-panic sent" : "Panic sent";
      if (!ticker) report();
    }
  }

  function report() {
    say(hint, outcome || usual);
    clearTimeout(fading);
    fading = setTimeout(() => ticker || say(hint, usual), 3000);
  }

  function press() {
    if (ticker) return;
    const since = performance.now();
    send(false);
    ticker = setInterval(() => {
      const held = performance.now() - since;
      bar.value = held / HOLD;
      say(hint, `Super-panic in ${Math.ceil((HOLD - held) / 1000)}…`);
      if (held >= HOLD) {
        send(true);
        release();
      }
    }, 30);
  }

  function release() {
    if (!ticker) return;
    clearInterval(ticker);
    ticker = null;
    bar.value = 0;
    report();
  }

  watchFinger(button, press, release);
  button.addEventListener("blur", release);
  for (const [type, act] of /** @type {const} */ ([["keydown", press], ["keyup", release]])) {
    button.addEventListener(type, (event) => {
      if (!KEYS.includes(event.key)) return;
      event.preventDefault();
      if (!event.repeat) act();
    });
  }
  // A screen reader clicks with no pointer and no key.
  button.addEventListener("click", (event) => event.detail || event.pointerType || send(false));
  // A long press opens no menu. A tap takes no focus, since a field that loses it saves half a word.
  for (const type of ["contextmenu", "mousedown"]) button.addEventListener(type, (event) => event.preventDefault());
}

/** @typedef {{ first: PointerEvent, last: PointerEvent, hasPressed: boolean, timer?: number }} Finger */

/** @type {(button: HTMLElement, press: () => void, release: () => void) => void} */
function watchFinger(button, press, release) {
  /** @type {Finger | null} */
  let finger = null;
  /** @type {(a: PointerEvent, b: PointerEvent) => number} */
  const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

  /** @type {(event: PointerEvent, finger: Finger) => void} */
  function awaitRest(event, finger) {
    clearTimeout(finger.timer);
    finger.last = event;
    finger.timer = setTimeout(() => {
      finger.hasPressed = true;
      press();
    }, REST);
  }

  function end() {
    clearTimeout(finger?.timer);
    finger = null;
    release();
  }

  /** @type {(type: "pointermove" | "pointerup" | "pointercancel", act: (event: PointerEvent, finger: Finger) => void) => void} */
  const on = (type, act) =>
    button.addEventListener(type, (event) => event.pointerId === finger?.first.pointerId && act(event, finger));

  button.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    end();
    button.setPointerCapture(event.pointerId);
    finger = { first: event, last: event, hasPressed: false };
    awaitRest(event, finger);
  });
  on("pointermove", (event, finger) => {
    if (distance(event, finger.first) > (finger.hasPressed ? SLIDE : SWIPE)) end();
    else if (!finger.hasPressed && distance(event, finger.last) > TREMBLE) awaitRest(event, finger);
  });
  on("pointerup", (event, finger) => {
    if (!finger.hasPressed && distance(event, finger.first) <= SWIPE) press();
    end();
  });
  on("pointercancel", end);
}
