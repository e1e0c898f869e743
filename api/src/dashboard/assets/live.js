// Keeps the open page up to date. A page is `{title, load, view, interval?, rest?}`: `load` reads
// from the server, `view` turns the result into elements, and `rest` lets go of any connection.

import { ApiError } from "./api.js";
import { h, morph } from "./dom.js";
import { clock } from "./format.js";
import { empty } from "./widgets.js";

const INTERVAL_MS = 2000;
const main = document.querySelector("main");

/** The open page and what it last read. */
let open;

export function show(page) {
  open?.page.rest?.();
  clearTimeout(open?.timer);
  open = { page };
  document.title = `${page.title} · Game Master`;
  main.ariaBusy = true;
  return refresh();
}

/** Reads again now or, if a read is under way, right after it. */
export async function refresh() {
  const mine = open;
  mine.wanted = true;
  if (mine.loading) return;
  clearTimeout(mine.timer);
  mine.loading = true;
  let took;
  while (mine.wanted && mine === open) {
    mine.wanted = false;
    const started = performance.now();
    await load(mine);
    took = performance.now() - started;
    if (mine === open) redraw();
  }
  mine.loading = false;
  if (mine !== open || document.hidden) return;
  // A slow server is asked less often, so that watching a storm does not feed it.
  const pause = mine.outage ? INTERVAL_MS : Math.max(mine.page.interval ?? INTERVAL_MS, took * 5);
  mine.timer = setTimeout(refresh, Math.min(pause, 15000));
}

async function load(state) {
  try {
    const data = await state.page.load(state.data);
    Object.assign(state, { data, readAt: Date.now(), refusal: null, outage: null });
  } catch (error) {
    if (!(error instanceof ApiError)) reportError(error);
    if (error.isOutage) state.outage = error;
    else Object.assign(state, { data: undefined, refusal: error, outage: null });
  }
}

export function redraw() {
  const { page, data, refusal, outage, readAt } = open;
  if (!data && !refusal && !outage) return;
  main.ariaBusy = false;
  morph(main, data ? page.view(data) : problem(page, refusal ?? outage));
  document.body.classList.toggle("offline", Boolean(outage));
  morph(document.getElementById("connection"), outage ? "Offline" : "Live");
  const age = data ? ` What you see is from ${clock(readAt)} UTC.` : "";
  morph(
    document.getElementById("outage"),
    outage && h("p", h("strong", "Lost the server. "), outage.message.replace(/\.?$/, "."), age, " Trying again."),
  );
}

function problem(page, error) {
  const heading = error.status === 404 ? "Not found" : "This page cannot be shown";
  const note = empty(heading, error.message, h("a", { href: "#/" }, "Go to the overview"));
  return (!error.isOutage && page.refused?.(error)) || [h("h1", page.title), h("section.card", note)];
}

// Times are shown as distances from now, so they change without any news.
setInterval(() => open && !document.hidden && redraw(), 1000);

document.addEventListener("visibilitychange", () => {
  if (!document.hidden) return refresh();
  clearTimeout(open.timer);
  open.page.rest?.();
});
