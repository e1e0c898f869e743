// Calls to the server. Addresses are relative, so the dashboard also works under a proxy's prefix.

export const REST = "api/v1/internal";
const READ_TIMEOUT_MS = 8000;

let clockOffset = 0;

/** The server's time, so that a wrong clock on this machine does not make turns look late. */
export const now = () => Date.now() + clockOffset;

export class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  get isOutage() {
    return this.status === 0 || this.status >= 500;
  }
}

/** A template tag that escapes each value as one path segment. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

/** `?a=b`, without the empty values. */
export function query(values = {}) {
  const text = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return text && `?${text}`;
}

export const get = (route, values) => read(REST + route + query(values));

/** The figures that the server works out for this dashboard alone. */
export const figures = (name, values) => read(`dashboard/data/${name}${query(values)}`);

/** Reads, begins or ends the sign-in. */
export const requestSession = (method, headers) => call("session", { method, headers, signal: AbortSignal.timeout(READ_TIMEOUT_MS) });

/** Every item of a list, over all its pages. */
export async function getAll(route, field, values) {
  const items = [];
  let page_token;
  do {
    const page = await get(route, { ...values, page_size: 1000, page_token });
    items.push(...page[field]);
    page_token = page.next_page_token;
  } while (page_token);
  return items;
}

export const send = (method, route, body, headers) =>
  request(REST + route, {
    method,
    body: JSON.stringify(body),
    headers: { "Content-Type": "application/json", "X-Galaxy-Caller": "admin", ...headers },
  });

/** Starts a job and gives it at once. */
export const enqueue = (route, body, headers) => send("POST", route, body, { Prefer: "respond-async", ...headers });

/** The job once it has ended. Outages are waited out. */
export async function ended(job) {
  for (let pause = 0; !job.finished_at; pause = Math.min(pause + 250, 3000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    try {
      job = await get(path`/jobs/${job.id}`);
    } catch (error) {
      if (!error.isOutage) throw error;
    }
  }
  return job;
}

/** Works through `items` a few at a time, which leaves the page some connections to refresh with. */
export async function each(items, work) {
  const queue = items.values();
  const lane = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all([lane(), lane(), lane()]);
}

const read = (url) => request(url, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) });

/** Tells the whole page, by the event `signedout`, when the sign-in has ended. */
async function request(url, options) {
  try {
    return await call(url, options);
  } catch (error) {
    if (error.status === 401) dispatchEvent(new Event("signedout"));
    throw error;
  }
}

async function call(url, options) {
  let reply, text;
  try {
    reply = await fetch(url, { cache: "no-store", ...options });
    text = await reply.text();
  } catch {
    const doubt = options.method && url.startsWith(REST) ? " The action may still have taken effect." : "";
    throw new ApiError(0, `The server does not answer.${doubt}`);
  }
  // The header has whole seconds, so a small difference means nothing.
  const offset = Date.parse(reply.headers.get("Date")) - Date.now();
  clockOffset = Math.abs(offset) > 3000 ? offset : 0;
  let body;
  try {
    body = JSON.parse(text || "null");
  } catch {
    throw new ApiError(502, `Something other than the Game Master answered, with status ${reply.status}.`);
  }
  if (reply.ok) return body;
  throw new ApiError(reply.status, body?.error?.message ?? `The server answered ${reply.status}.`);
}
