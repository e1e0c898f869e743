// The job list.

import { canCancel, canRetry, cancelJobs, retryAll, retryJobs } from "../actions/jobs.js";
import { each, get, getAll, path } from "../api.js";
import { h } from "../dom.js";
import { label, newestFirst, number } from "../format.js";
import { filteredList } from "../lists.js";
import { redraw, refresh } from "../live.js";
import { mayChange } from "../session.js";
import { badge, button, empty, errorLine, gameLink, heading, jobLink, table, unreadableBadge, when } from "../widgets.js";

export const STATES = ["queued", "running", "retrying", "succeeded", "failed", "cancelled"];
const KINDS = ["turn_generation", "register_runtime", "patch", "restart", "stop", "rollback", "move"];
const ERRORS = ["engine_unreachable", "engine_protocol_violation", "engine_validation_error", "service_unavailable", "conflict", "runtime_not_running", "engine_version_not_found", "internal_error"];

export const JOB_COLUMNS = {
  id: { title: "Job", class: "lead", cell: (job) => jobLink(job.id, [label(job.kind), " ", h("span.muted", `#${job.id}`)]) },
  state: { title: "State", cell: (job) => [badge(job.state), job.unreadable && " ", unreadableBadge(job)] },
  game: { title: "Game", cell: (job) => gameLink(job.game_id) },
  turn: { title: "Turn", class: "number", cell: (job) => job.turn !== null && number(job.turn) },
  engine: { title: "Engine", cell: (job) => job.engine_version },
  attempts: { title: "Attempts", class: "number", cell: (job) => job.attempts.length },
  created: { title: "Created", class: "time", cell: (job) => when(job.created_at) },
  error: { title: "Error", class: "wide", cell: errorLine },
};

export function jobsPage({ params }) {
  const list = filteredList("jobs", params, ["state", "kind", "queue", "game_id", "error_code", "engine_version"]);
  const selected = new Set();

  async function load(shown) {
    const [page, versions] = await Promise.all([get("/jobs", list.request), getAll("/engine-versions", "versions")]);
    return { ...(selected.size && shown ? await held(shown, page) : page), versions };
  }

  function choose(jobs, chosen) {
    for (const { id } of jobs) chosen ? selected.add(id) : selected.delete(id);
    redraw();
  }

  function selectionBar(jobs) {
    const chosen = jobs.filter((job) => selected.has(job.id));
    const action = (verb, eligible, run, look) =>
      button(`${verb} ${eligible.length}`, () => run(eligible, () => selected.clear()), { "data-key": verb, class: look, disabled: !eligible.length });
    return h("div.selection",
      h("span", h("strong", `${number(chosen.length)} selected`), h("small", "New jobs are held back")),
      action("Retry", chosen.filter(canRetry), retryJobs, "primary"),
      action("Cancel", chosen.filter(canCancel), cancelJobs, "danger"),
      button("Deselect", () => (choose(jobs, false), refresh())),
    );
  }

  function rows(jobs) {
    const box = (name, some) => {
      const chosen = some.filter((job) => selected.has(job.id)).length;
      const onchange = ({ target }) => choose(some, target.checked);
      return h("input", { type: "checkbox", "aria-label": name, checked: chosen === some.length, indeterminate: chosen > 0 && chosen < some.length, onchange });
    };
    const picker = { class: "pick", head: box("Select all on this page", jobs), cell: (job) => box(`Select job ${job.id}`, [job]) };
    return table([...(mayChange() ? [picker] : []), ...Object.values(JOB_COLUMNS)], jobs, (job) => job.id);
  }

  function frame(versions, anyShown, ...content) {
    const { state, queue, ...rest } = list.filter;
    // The server's bulk retry knows no queue, so it would reach beyond what is shown.
    const bulk = state === "failed" && !queue && anyShown;
    return [
      heading("Jobs", bulk && button("Retry all that match", () => retryAll(rest, "all matching failed jobs"))),
      h("section.card.list",
        list.tabs("state", STATES),
        list.bar(
          list.search("game_id", "Exact game id"),
          list.choice("kind", "kind", KINDS, label),
          list.choice("queue", "queue", ["turns", "control"]),
          list.choice("error_code", "error", ERRORS),
          list.choice("engine_version", "engine", versions.sort(newestFirst).map(({ version }) => version)),
        ),
        content,
      ),
    ];
  }

  const nothing = () =>
    list.isFiltered ? list.noMatch("jobs") : empty("No jobs yet", "A job is made for every turn, and whenever a game is registered, patched, restarted or stopped.");

  return {
    title: "Jobs",
    load,
    view: ({ jobs, next_page_token, versions }) => [
      frame(versions, jobs.length > 0, jobs.length ? rows(jobs) : nothing(), list.pager(next_page_token)),
      selected.size > 0 && selectionBar(jobs),
    ],
    refused: (error) => frame([], false, list.noMatch("jobs", error.message)),
  };
}

/** The rows that are shown, brought up to date, so that none slides away from under a selection. */
async function held(shown, page) {
  const fresh = new Map(page.jobs.map((job) => [job.id, job]));
  const unsettled = shown.jobs.filter((job) => !fresh.has(job.id) && (!job.finished_at || canRetry(job)));
  // A job that cannot be read may have been pruned, and stays as it was.
  await each(unsettled, async (job) => fresh.set(job.id, await get(path`/jobs/${job.id}`).catch(() => job)));
  return { ...shown, jobs: shown.jobs.map((job) => fresh.get(job.id) ?? job) };
}
