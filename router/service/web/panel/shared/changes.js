// The box tells only what has changed in its status. A stream's first change is the whole status.

/** `changes` are pairs of a path of keys and its new value. */
export const changed = (status, changes) => changes.reduce((old, [path, value]) => put(old, path, value), status);

const put = (old, [key, ...rest], value) => (key === undefined ? value : { ...old, [key]: put(old[key], rest, value) });
