// The editor's page: its tabs, undo and Panic.

import { post } from "./shared/commands.js";
import { byId } from "./shared/dom.js";
import { config, load, lookForPorts, refuse, send } from "./edit/config.js";
import { controlsView } from "./edit/controls.js";
import { button } from "./edit/fields.js";
import { portsView } from "./edit/ports.js";
import { setlistsView, songsView, soundsView } from "./edit/songs.js";
import { textView } from "./edit/text.js";
import { act, begin } from "./edit/views.js";
import { armPanic } from "./shared/panic.js";

/** @type {Record<string, View>} */
const TABS = { Ports: portsView, Sounds: soundsView, Songs: songsView, "Set lists": setlistsView, Controls: controlsView, Text: textView };

/** @param {string} name */
function choose(name) {
  for (const tab of byId("tabs").children) tab.ariaCurrent = String(tab.textContent === name);
  begin(() => (config.tree === null ? textView : TABS[name])());
}

// It waits for no save, and works even if the config cannot be loaded.
armPanic(async (name, body) => {
  const { error } = await post(name, body);
  if (error) refuse(error);
  return !error;
});

if (await load()) {
  byId("tabs").append(...Object.keys(TABS).map((name) => button(name, () => choose(name))));
  byId("undo").onclick = () => act(() => send("POST", "/panel/undo", {}, "The last change is undone."));
  document.addEventListener("visibilitychange", () => document.hidden || act(load));
  choose("Ports");
  act(lookForPorts);
}
