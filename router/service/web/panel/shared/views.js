// One view shows at a time. The address names it, so Back, a reload and a bookmark all work.

import { byId } from "./dom.js";

export function armViews(onChange) {
  const views = [...document.querySelectorAll("[data-view]")];

  function open() {
    const wish = location.hash === "#rig" ? "#rig/ports" : location.hash;
    const name = views.some((view) => view.dataset.view === wish) ? wish : "#play";
    const isOpen = (other) => `${name}/`.startsWith(`${other}/`);
    for (const view of views) view.hidden = !isOpen(view.dataset.view);
    for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = isOpen(link.hash) ? "page" : null;
    onChange(name);
  }

  addEventListener("hashchange", open);
  open();
  // The token is in a cookie, if the box has set one. One in this page's link goes along too.
  const token = new URLSearchParams(location.search).get("token");
  if (token) byId("to-editor").search = new URLSearchParams({ token });
}

export function showLinks({ scenes, m3mix, editing }) {
  byId("to-songs").hidden = m3mix || !scenes.length;
  byId("to-editor").hidden = !editing;
}
