/** The computer said no. `key` is the answer that it blames, if any. */
export class Refusal extends Error {
  /** @param {string} message @param {string} key */
  constructor(message, key) {
    super(message);
    this.key = key;
  }
}

/** @param {string} name @param {object | File} body */
export async function ask(name, body, patienceMs = 120_000) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), patienceMs);
  try {
    const response = await fetch(`api/${name}`, {
      method: "POST",
      body: body instanceof File ? body : JSON.stringify(body),
      signal: abort.signal,
    });
    const reply = await response.json();
    if (!response.ok) throw new Refusal(reply.error, reply.key ?? "");
    return reply;
  } finally {
    clearTimeout(timer);
  }
}

/** @param {unknown} error */
export function explain(error) {
  if (error instanceof Refusal) return `✗ ${error.message}`;
  return "✗ The computer did not answer. Look at the step before you try again.";
}
