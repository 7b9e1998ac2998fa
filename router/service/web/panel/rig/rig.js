// The rig as it stands: clocks, ports, the sounds that are played, keypads and network sessions.

import { byId, counted, make, say, show } from "../shared/dom.js";
import { clockMasters, notesSounding } from "../shared/figures.js";

const BLINK = 120;
const LONG_NAME = 16;

/** @param {Status} status */
export function showRig(status) {
  showClocks(clockMasters(status));
  say(byId("notes"), counted(notesSounding(status), "note"));
  const names = Object.keys({ ...status.inputs, ...status.outputs });
  byId("sides").classList.toggle("long", names.some((name) => name.length > LONG_NAME));
  showPorts(byId("inputs"), status.inputs);
  showPorts(byId("outputs"), status.outputs);
  showSection("played", played(status));
  showSection("keypads", Object.entries(status.keypads).map(([name, { up, device }]) => `${name}: ${up ? device : "DOWN"}`));
  showNetwork(Object.entries(status.network));
}

/**
 * A section with no lines is hidden.
 * @type {(id: string, lines: string[]) => void}
 */
function showSection(id, lines) {
  byId(`${id}-section`).hidden = !lines.length;
  show(byId(id), lines, () => lines.map((text) => make("li", {}, text)));
}

/** @param {Status} status */
function played({ part, transpose, layers }) {
  /** @param {Layer} layer */
  const line = ({ sound, volume, muted }) => `${sound}${volume === null ? "" : `, level ${volume}`}${muted ? ", muted" : ""}`;
  const key = transpose ? `Key: ${counted(Math.abs(transpose), "semitone")} ${transpose > 0 ? "up" : "down"}` : "";
  return [part ? `Part: ${part}` : "", key, ...layers.map(line)].filter(Boolean);
}

/** @param {[string, number][]} tempos */
function showClocks(tempos) {
  /** @param {(Node | string)[]} parts */
  const figure = (...parts) => make("p", { className: "figure" }, ...parts);
  /** @param {[string, number]} tempo */
  const clock = ([master, bpm]) => figure(bpm ? `${bpm} BPM` : "No ticks", make("small", {}, `from ${master}`));
  show(byId("clocks"), tempos, () => (tempos.length ? tempos.map(clock) : [figure("None")]));
}

/** @type {(list: HTMLElement, ports: Record<string, PortStatus>) => void} */
function showPorts(list, ports) {
  /** @param {string} name */
  const parts = (name) => [make("span", { className: "light" }), make("span", {}, name), make("small", {})];
  /** @param {string} name */
  const row = (name) => make("li", { className: "port" }, ...parts(name));
  show(list, Object.keys(ports), (names) => names.map(row));
  Object.values(ports).forEach((port, n) => {
    const item = /** @type {HTMLElement} */ (list.children[n]);
    if (port.up && port.messages > Number(item.dataset.messages)) {
      item.classList.add("lit");
      setTimeout(() => item.classList.remove("lit"), BLINK);
    }
    item.dataset.messages = String(port.messages);
    item.classList.toggle("down", !port.up);
    say(/** @type {Element} */ (item.lastChild), port.up ? counted(port.notes_sounding, "note") : "DOWN");
  });
}

/** @param {[string, SessionStatus][]} sessions */
function showNetwork(sessions) {
  /** @param {[string, SessionStatus]} session */
  const line = ([name, { peers, round_trip_seconds: trip, packets }]) => {
    const who = peers.length ? ` (${peers.map((peer) => peer.name).join(", ")})` : "";
    const time = trip ? `, round trip ${(trip * 1000).toFixed(1)} ms` : "";
    const losses = `${counted(packets.lost, "packet")} lost, ${packets.mended} mended`;
    return `${name}: ${counted(peers.length, "peer")}${who}${time}; ${losses}`;
  };
  showSection("network", sessions.map(line));
}
