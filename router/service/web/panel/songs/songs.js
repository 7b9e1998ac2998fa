// The numbered set list, and the choice of list. With no list in use, it is all the scenes.

import { byId, make, show } from "../shared/dom.js";
import { isInPlace } from "../shared/figures.js";

/** @typedef {[number: number | null, name: string]} Song */

const FEW = 12;

/** @type {Send} */
let act;
/** @type {Status | null} */
let latest = null;
/** @type {Element | null} */
let marked = null;

/** @param {Send} send */
export function armSongs(send) {
  act = send;
  byId("find").oninput = () => latest && showSongs(latest);
  // The list is one stop for Tab, however long it is.
  byId("song-list").onkeydown = (event) => {
    const all = [...byId("song-list").querySelectorAll("button")];
    const at = all.findIndex((button) => button === event.target);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: all.length - 1 }[event.key];
    if (to === undefined || !all[to]) return;
    event.preventDefault();
    makeTabStop(all[to]);
    all[to].focus();
  };
}

export function revealSong() {
  byId("setlists").querySelector("[aria-pressed=true]")?.scrollIntoView({ inline: "nearest", block: "nearest" });
  marked?.scrollIntoView({ block: "center" });
}

/** @param {Status} status */
export function showSongs(status) {
  latest = status;
  const { scene, scenes, setlist, setlists, position } = status;
  showSetlists(status);
  byId("find").hidden = !setlists.length && scenes.length <= FEW;
  const list = byId("song-list");
  const rows = found(status, byId("find").hidden ? "" : plain(byId("find").value.trim()));
  show(list, [Boolean(setlist), rows], () =>
    rows.length ? rows.map((song) => row(song, setlist)) : [make("li", { className: "quiet" }, scenes.length ? "No song matches." : "The config has no songs.")],
  );
  const at = rows.findIndex(([number, name]) => name === scene && (!isInPlace(status) || number === position));
  const current = list.children[at]?.firstElementChild ?? null;
  if (current !== marked) {
    const isNewList = !marked?.isConnected;
    if (marked) marked.ariaCurrent = null;
    marked = current;
    if (current) {
      current.ariaCurrent = "true";
      makeTabStop(current);
      current.scrollIntoView({ block: isNewList ? "center" : "nearest" });
    }
  }
  if (!current && !list.querySelector("[tabindex='0']")) makeTabStop(list.querySelector("button"));
}

/** @param {Status} status */
function showSetlists({ setlist, setlists }) {
  const choices = setlists.length ? [...setlists, null] : [];
  // Picking a list goes to its first song, which a stray tap on the present list must not do.
  /** @param {string | null} name */
  const pick = (name) => name === latest?.setlist || act("setlist", { setlist: name });
  /** @param {string | null} name */
  const button = (name) => make("button", { type: "button", onclick: () => pick(name) }, name ?? "All songs");
  byId("setlists").hidden = !choices.length;
  show(byId("setlists"), choices, () => choices.map(button));
  choices.forEach((name, n) => (byId("setlists").children[n].ariaPressed = String(name === setlist)));
}

/** @param {string} text */
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * Pairs of number and name. A search also finds the scenes that the list lacks, with no number.
 * @type {(status: Status, wish: string) => Song[]}
 */
function found({ scenes, setlist, songs }, wish) {
  /** @type {Song[]} */
  const listed = (setlist ? songs : scenes).map((name, n) => [n + 1, name]);
  if (!wish) return listed;
  const names = new Set(listed.map(([, name]) => name));
  /** @type {Song[]} */
  const others = scenes.filter((name) => !names.has(name)).map((name) => [null, name]);
  return [...listed, ...others].filter(([number, name]) => `${number ?? ""}` === wish || plain(name).includes(wish));
}

/** @type {(song: Song, setlist: string | null) => HTMLElement} */
function row([number, name], setlist) {
  // A song may be listed twice, so its name does not say where to go.
  const onclick = () => act("scene", setlist && number ? { position: number } : { scene: name });
  const parts = [make("span", { className: "number" }, String(number ?? "-")), " ", make("span", {}, name)];
  return make("li", {}, make("button", { type: "button", tabIndex: -1, onclick }, ...parts));
}

/** @param {Element | null} button */
function makeTabStop(button) {
  byId("song-list").querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
  button?.setAttribute("tabindex", "0");
}
