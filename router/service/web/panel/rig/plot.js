// A minute of latency, one point a second, on a logarithmic scale.

import { byId, say } from "../shared/dom.js";

const SPAN = 60_000;
const DECADES = [0.01, 0.1, 1, 10, 100]; // ms
const LEFT = 58;
const MARGIN = 8;

/** @type {{ at: number, mean: number, p99: number }[]} */
let points = [];

// A canvas has no size while its view is hidden.
new ResizeObserver(() => draw(byId("plot"), performance.now())).observe(byId("plot"));

/** @param {BoxEvents["latency"]} latency */
export function plotLatency({ messages, mean_seconds, p99_seconds }) {
  const point = { at: performance.now(), mean: (mean_seconds ?? 0) * 1000, p99: (p99_seconds ?? Infinity) * 1000 };
  points = [...points.filter(({ at }) => point.at - at < SPAN), ...(messages ? [point] : [])];
  const bound = p99_seconds ? ` · ┅ 99% within ${Number(point.p99.toPrecision(2))} ms` : "";
  say(byId("latency"), messages ? `━ mean ${Number(point.mean.toPrecision(2))} ms${bound}` : "No messages just now");
  draw(byId("plot"), point.at);
}

/** @type {(canvas: HTMLCanvasElement, now: number) => void} */
function draw(canvas, now) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  /** @param {string} name */
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  /** @param {number} at */
  const x = (at) => width - 3 - ((now - at) / SPAN) * (width - LEFT - 3);
  /** @param {number} ms */
  const y = (ms) => {
    const share = Math.log10(ms / DECADES[0]) / (DECADES.length - 1);
    return height - MARGIN - Math.min(Math.max(share, 0), 1) * (height - 2 * MARGIN);
  };
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "right", textBaseline: "middle" });
  for (const ms of DECADES) {
    pen.fillStyle = colour("--line");
    pen.fillRect(LEFT, y(ms), width, 1);
    pen.fillStyle = colour("--quiet");
    pen.fillText(`${ms} ms`, LEFT - 6, y(ms));
  }
  for (const [key, name, dash] of /** @type {const} */ ([["p99", "--quiet", [3, 4]], ["mean", "--amber", []]])) {
    Object.assign(pen, { strokeStyle: colour(name), lineWidth: 2, lineJoin: "round" });
    pen.setLineDash(dash);
    pen.beginPath();
    points.forEach((point, n) => {
      const followsSilence = !n || point.at - points[n - 1].at > 1800;
      if (followsSilence) pen.moveTo(x(point.at) - 3, y(point[key]));
      pen.lineTo(x(point.at), y(point[key]));
    });
    pen.stroke();
  }
}
