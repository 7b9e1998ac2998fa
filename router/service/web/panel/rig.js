// The rig as it stands: warnings, scenes, clocks, ports and routes.

import { byId, counted, make, say, show } from "./dom.js";
import { command } from "./link.js";

const BLINK = 120;
const SWITCH = { in1: "In 1", both: "Both", in2: "In 2" };

export function showRig(status) {
  showWarnings(status);
  showScenes(status);
  showClocks(Object.entries(status.outputs));
  const reachable = Object.values(status.outputs).filter((port) => port.up);
  const notes = reachable.reduce((sum, port) => sum + port.notes_sounding, 0);
  say(byId("notes"), counted(notes, "note"));
  showPorts(byId("inputs"), status.inputs);
  showPorts(byId("outputs"), status.outputs);
  showNetwork(Object.entries(status.network));
  showRoutes(status);
}

function showWarnings({ inputs, outputs, warnings }) {
  const down = (side, ports) =>
    Object.entries(ports)
      .filter(([, port]) => !port.up)
      .map(([name, port]) => `${side} ${name} is down: ${port.problem}.`);
  const texts = [...down("Input", inputs), ...down("Output", outputs), ...warnings];
  show(byId("warnings"), texts, () => texts.map((text) => make("li", {}, text)));
}

function showScenes({ scene, scenes, m3mix }) {
  const button = (name) => {
    const onclick = async () => {
      const status = await command("scene", { scene: name });
      if (status) showScenes(status);
    };
    return make("button", { type: "button", onclick }, m3mix ? SWITCH[name] : name);
  };
  byId("scenes-section").hidden = !scenes.length;
  say(byId("scenes-title"), m3mix ? "M3 Mix: Out A plays" : "Scene");
  show(byId("scenes"), [scenes, m3mix], () => scenes.map(button));
  scenes.forEach((name, n) => byId("scenes").children[n].setAttribute("aria-pressed", name === scene));
}

function showClocks(outputs) {
  const timed = outputs.map(([, port]) => port).filter((port) => port.clock_master);
  const tempos = [...new Map(timed.map((port) => [port.clock_master, Math.round(port.clock_bpm)]))];
  const figure = (...parts) => make("p", { className: "figure" }, ...parts);
  const clock = ([master, bpm]) => figure(bpm ? `${bpm} BPM` : "No ticks", make("small", {}, `from ${master}`));
  show(byId("clocks"), tempos, () => (tempos.length ? tempos.map(clock) : [figure("None")]));
}

function showPorts(list, ports) {
  const parts = (name) => [make("span", { className: "light" }), make("span", {}, name), make("small", {})];
  const row = (name) => make("li", { className: "port" }, ...parts(name));
  show(list, Object.keys(ports), (names) => names.map(row));
  Object.values(ports).forEach((port, n) => {
    const item = list.children[n];
    if (port.up && port.messages > Number(item.dataset.messages)) {
      item.classList.add("lit");
      setTimeout(() => item.classList.remove("lit"), BLINK);
    }
    item.dataset.messages = port.messages;
    item.classList.toggle("down", !port.up);
    say(item.lastChild, port.up ? counted(port.notes_sounding, "note") : "DOWN");
  });
}

function showNetwork(sessions) {
  const line = ([name, { peers, round_trip_seconds: trip, packets }]) => {
    const who = peers.length ? ` (${peers.map((peer) => peer.name).join(", ")})` : "";
    const time = trip ? `, round trip ${(trip * 1000).toFixed(1)} ms` : "";
    const losses = `${counted(packets.lost, "packet")} lost, ${packets.mended} mended`;
    return `${name}: ${counted(peers.length, "peer")}${who}${time}; ${losses}`;
  };
  byId("network-section").hidden = !sessions.length;
  show(byId("network"), sessions.map(line), (lines) => lines.map((text) => make("li", {}, text)));
}

function showRoutes({ inputs, outputs }) {
  const columns = Object.entries(outputs).map(([name, port]) => [name, port.routed_from]);
  const cell = (isOn) => {
    const mark = make("span", { role: "img", ariaLabel: isOn ? "routed" : "not routed" }, isOn ? "●" : "·");
    return make("td", { className: isOn ? "on" : "" }, mark);
  };
  const heads = () => columns.map(([name]) => make("th", { scope: "col" }, name));
  const row = (name) =>
    make("tr", {}, make("th", { scope: "row" }, name), ...columns.map(([, from]) => cell(from.includes(name))));
  show(byId("routes"), [Object.keys(inputs), columns], ([names]) => [
    make("thead", {}, make("tr", {}, make("td", {}, "from ↓  to →"), ...heads())),
    make("tbody", {}, ...names.map(row)),
  ]);
}
