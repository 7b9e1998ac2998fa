// What both Play and Rig work out from the status.

/** @type {(status: Status) => number} */
export const notesSounding = ({ outputs }) =>
  Object.values(outputs).reduce((sum, port) => sum + (port.up ? port.notes_sounding : 0), 0);

/**
 * Each clock master, with its tempo.
 * @type {(status: Status) => [master: string, bpm: number][]}
 */
export function clockMasters({ outputs }) {
  /** @type {Map<string, number>} */
  const tempos = new Map();
  for (const port of Object.values(outputs)) if (port.clock_master) tempos.set(port.clock_master, Math.round(port.clock_bpm));
  return [...tempos];
}

/**
 * Whether the song is the one at the set list's position, which a request is not.
 * @param {Status} status
 */
export const isInPlace = ({ scene, songs, position }) => songs[(position ?? 0) - 1] === scene;
