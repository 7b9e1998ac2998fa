// What a button asks of the box.

const PATIENCE = 3000;

/**
 * Returns what a command can change in the status, or else an `error`.
 * @type {Send<CommandAnswer>}
 */
export function post(name, body) {
  const query = name === "setlist" ? "" : "?brief"; // only another list brings other songs
  const request = { method: "POST", body: JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE) };
  return fetch(`/api/${name}${query}`, request)
    .then((response) => response.json())
    .catch(() => ({ error: `The box did not confirm the ${name}.` }));
}
