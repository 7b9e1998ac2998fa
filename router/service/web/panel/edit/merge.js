// Two changes to one text. Each counts as one block, from its first changed line to its last.

/** @typedef {{ start: number, end: number, gone: string[], come: string[] }} Block */

/** @param {string} text */
const linesOf = (text) => text.split(/\r\n|\r|\n/);

/**
 * The lines from `start` up to `end` were `gone`, and `come` stands in their place.
 * @type {(before: string, after: string) => Block}
 */
export function difference(before, after) {
  const [old, now] = [before, after].map(linesOf);
  const shorter = Math.min(old.length, now.length);
  let [start, tail] = [0, 0];
  while (start < shorter && old[start] === now[start]) start++;
  while (start + tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const end = old.length - tail;
  return { start, end, gone: old.slice(start, end), come: now.slice(start, now.length - tail) };
}

/** @param {Block} block */
export const isEmpty = ({ gone, come }) => !gone.length && !come.length;

/**
 * The text with both changes, or null if they touch.
 * @type {(before: string, one: string, other: string) => string | null}
 */
export function merged(before, one, other) {
  const blocks = [one, other].map((text) => difference(before, text));
  const [first, second] = blocks.sort((a, b) => a.start - b.start);
  if (first.end >= second.start) return null;
  const old = linesOf(before);
  return [old.slice(0, first.start), first.come, old.slice(first.end, second.start), second.come, old.slice(second.end)].flat().join("\n");
}
