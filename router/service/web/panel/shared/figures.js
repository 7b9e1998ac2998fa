// What both Play and Rig work out from the status.

export const notesSounding = ({ outputs }) =>
  Object.values(outputs).reduce((sum, port) => sum + (port.up ? port.notes_sounding : 0), 0);

/** Each clock master, with its tempo. */
export function clockMasters({ outputs }) {
  const timed = Object.values(outputs).filter((port) => port.clock_master);
  return [...new Map(timed.map((port) => [port.clock_master, Math.round(port.clock_bpm)]))];
}
