// The box tells only what has changed in its status. A stream's first change is the whole status.

/** @type {(status: Status | null, changes: Change[]) => Status} */
export const changed = (status, changes) =>
  /** @type {Status} */ (changes.reduce((old, [path, value]) => put(old, path, value), /** @type {unknown} */ (status)));

/** @type {(old: unknown, path: string[], value: unknown) => unknown} */
function put(old, [key, ...rest], value) {
  const table = /** @type {Record<string, unknown>} */ (old);
  return key === undefined ? value : { ...table, [key]: put(table[key], rest, value) };
}
