import { changed } from "./shared/changes.js";
import { freshLosses, showDrops } from "./rig/drops.js";
import { headline, showWarnings } from "./rig/faults.js";
import { listen, reopen, tell } from "./shared/link.js";
import { showLines } from "./rig/monitor.js";
import { command } from "./shared/notice.js";
import { armPanic } from "./shared/panic.js";
import { armPlay, showPlay } from "./play/play.js";
import { plotLatency } from "./rig/plot.js";
import { showRig } from "./rig/rig.js";
import { showRoutes } from "./rig/routes.js";
import { armSongs, revealSong, showSongs } from "./songs/songs.js";
import { armTempo, showTempo } from "./play/tempo.js";
import { armViews, showLinks } from "./shared/views.js";

/** @type {Status | null} */
let status = null;

/** @param {Change[]} changes */
function showStatus(changes) {
  status = changed(status, changes);
  showDrops(status);
  tell(status.routing ? "" : "The box is not routing yet.", headline(status, freshLosses()));
  for (const part of [showLinks, showPlay, showTempo, showSongs, showWarnings, showRig, showRoutes]) part(status);
}

/** @type {Send<void>} */
async function act(name, body) {
  const answer = await command(name, body);
  if (answer) for (const part of [showPlay, showTempo, showSongs]) part(/** @type {Status} */ ({ ...status, ...answer }));
}

let isMonitoring = false;

armPanic(command);
armPlay(act);
armTempo(act);
armSongs(act);
armViews((view) => {
  if (view === "#songs") revealSong();
  if (isMonitoring !== (view === "#rig/monitor")) {
    isMonitoring = !isMonitoring;
    reopen();
  }
});
listen(() => `/api/events?changes${isMonitoring ? "&monitor" : ""}`, {
  changes: showStatus,
  trouble: ({ error }) => tell(error),
  latency: plotLatency,
  monitor: showLines,
});
