// One view shows at a time. The address names it, so Back, a reload and a bookmark all work.

import { byId } from "./dom.js";

/** @type {(onChange: (view: string) => void) => void} */
export function armViews(onChange) {
  const views = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("[data-view]")]);
  const links = /** @type {HTMLAnchorElement[]} */ ([...document.querySelectorAll("nav a")]);

  function open() {
    const wish = location.hash === "#rig" ? "#rig/ports" : location.hash;
    const name = views.some((view) => view.dataset.view === wish) ? wish : "#play";
    /** @param {string | undefined} other */
    const isOpen = (other) => `${name}/`.startsWith(`${other}/`);
    for (const view of views) view.hidden = !isOpen(view.dataset.view);
    for (const link of links) link.ariaCurrent = isOpen(link.hash) ? "page" : null;
    onChange(name);
  }

  addEventListener("hashchange", open);
  open();
  // The token is in a cookie, if the box has set one. One in this page's link goes along too.
  const token = new URLSearchParams(location.search).get("token");
  if (token) byId("to-editor").search = String(new URLSearchParams({ token }));
}

/** @param {Status} status */
export function showLinks({ scenes, m3mix, editing }) {
  byId("to-songs").hidden = m3mix || !scenes.length;
  byId("to-editor").hidden = !editing;
}
