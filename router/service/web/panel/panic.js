// As on the M3 Mix: a press panics at once, and holding on super-panics.

import { byId, say } from "./dom.js";
import { command } from "./link.js";

const HOLD = 3000;
const KEYS = [" ", "Enter"];

export function armPanic() {
  const [button, bar, hint] = ["panic", "hold", "panic-hint"].map(byId);
  const usual = hint.textContent;
  let ticker = null;
  let fading;
  let outcome = "";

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

  button.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    button.setPointerCapture(event.pointerId);
    press();
  });
  for (const type of ["pointerup", "pointercancel", "blur"]) button.addEventListener(type, release);
  for (const [type, act] of [["keydown", press], ["keyup", release]]) {
    button.addEventListener(type, (event) => {
      if (!KEYS.includes(event.key)) return;
      event.preventDefault();
      if (!event.repeat) act();
    });
  }
  // A screen reader clicks with no pointer and no key.
  button.addEventListener("click", (event) => event.detail || event.pointerType || send(false));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}
