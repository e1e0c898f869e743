// The queues and the workers that serve them.

import { path, send } from "../api.js";
import { act, toast } from "../dialog.js";
import { h } from "../dom.js";
import { count, duration, label, number } from "../format.js";
import { badge, button, card, empty, link, tone } from "../widgets.js";
import { STATES } from "./jobs.js";

const PURPOSES = { turns: "Scheduled turns", control: "What callers asked for" };

export const queuesCard = (queues) => card("Queues", null, queues.map(queueRow));

function queueRow({ name, paused, counts, oldest_waiting_ms }) {
  const tile = (state) => {
    const amount = counts[state] ?? 0;
    return h("li", { class: amount ? tone(state) : "zero" }, link("jobs", { queue: name, state }, h("strong", number(amount)), h("small", label(state))));
  };
  const toggle = () =>
    act(async () => {
      await send("POST", path`/queues/${name}/${paused ? "resume" : "pause"}`);
      toast(paused ? "good" : "warn", paused ? "Scheduled turns run again." : "No scheduled turn starts until you resume.");
    });
  return h("article.queue", { "data-key": name },
    h("div.about",
      h("h3", name),
      paused && badge("paused"),
      h("span.muted", PURPOSES[name], oldest_waiting_ms > 0 && ` · oldest has waited ${duration(oldest_waiting_ms)}`),
      name === "turns" && button(paused ? "Resume" : "Pause", toggle, { "data-key": "toggle", class: paused ? "small primary" : "small" }),
    ),
    h("ul.tiles", STATES.map(tile)),
  );
}

export function workersCard(workers) {
  const replicas = [...Map.groupBy(workers, (worker) => worker.name)];
  const load = ({ queue, running, concurrency }) =>
    h("div.load", h("span", queue), h("progress", { value: running, max: concurrency, "aria-label": `Busy on ${queue}` }), h("span", `${running} / ${concurrency}`));
  const rows = replicas.map(([name, queues]) =>
    h("article.worker", { "data-key": name }, h("h3.name", name, h("span.muted", ` · release ${queues[0].release}`)), queues.map(load)));
  const nobody = empty("No worker is alive", "Jobs wait until a replica reports in.");
  return card("Workers", h("span.muted", count(replicas.length, "replica")), rows.length ? rows : nobody);
}
