import { byId } from "./dom.js";
import { showDrops } from "./drops.js";
import { listen, reopen, tell } from "./link.js";
import { showLines } from "./monitor.js";
import { armPanic } from "./panic.js";
import { plotLatency } from "./plot.js";
import { showRig } from "./rig.js";

armPanic();
byId("monitor").addEventListener("toggle", reopen);
listen(() => (byId("monitor").open ? "/api/events?monitor" : "/api/events"), {
  status(status) {
    tell(status.routing ? "" : "The box is not routing yet.");
    showRig(status);
    showDrops(status);
  },
  trouble: ({ error }) => tell(error),
  latency: plotLatency,
  monitor: showLines,
});
