// Failures that nothing has put right yet, each group with the way to repair it.

import { retryAll } from "../actions/jobs.js";
import { startRollout } from "../actions/rollouts.js";
import { h } from "../dom.js";
import { count, label, number, sum } from "../format.js";
import { button, card, errorText, gameLink, jobLink, link, none, table, when } from "../widgets.js";

const UNREADABLE = [
  { title: "Game", class: "lead", cell: ({ game_id }) => (game_id ? gameLink(game_id) : none()) },
  { title: "Row", cell: (row) => [h("code", row.table), " ", row.job_id ? jobLink(row.job_id) : row.position && `at ${row.position}`] },
  { title: "Cause", class: "wide", cell: ({ cause }) => h("span.error-line", { title: cause }, cause) },
];

/** Rows that this replica cannot read. Each holds up its own game at most. */
export function unreadableCard({ count: total, rows }) {
  if (!total) return false;
  const aside = h("span.muted", `${count(total, "row")}, left for a newer release or an operator`);
  const list = card("Cannot be read", aside, table(UNREADABLE, rows, (row) => JSON.stringify(row)));
  list.classList.add("alarm");
  return list;
}

export function failuresCard(groups, statuses, recovery, unreadable) {
  const unreachable = statuses.engine_unreachable;
  const silent = unreachable > 0 &&
    h("p.notice.warn", { "data-key": "unreachable" },
      h("strong", `${count(unreachable, "game")} cannot reach ${unreachable === 1 ? "its" : "their"} engine. `),
      link("games", { status: "engine_unreachable" }, "See which"),
    );
  const gaveUp = recovery.gave_up > 0 &&
    h("p.notice.bad", { "data-key": "gave-up" },
      h("strong", `Recovery gave up on ${count(recovery.gave_up, "game")}. `),
      link("games", { status: unreachable ? "engine_unreachable" : statuses.generation_failed ? "generation_failed" : "finished" }, "See which"),
    );
  const recovering = recovery.recovering > 0 &&
    h("p.notice.busy", { "data-key": "recovering" },
      h("strong", `${count(recovery.recovering, "game")} ${recovery.recovering === 1 ? "is" : "are"} recovering. `),
      "Their engines are restarted, and turns that they missed are played.",
    );
  // A turn that recovery will play, that was cancelled between attempts, or whose job is pruned, is in no group.
  const ungrouped = statuses.generation_failed - sum(groups.filter(({ kind }) => kind === "turn_generation").map((group) => group.count));
  const waiting = ungrouped > 0 &&
    h("p.notice.warn", { "data-key": "waiting" },
      h("strong", `${count(ungrouped, "game")} ${ungrouped === 1 ? "is" : "are"} waiting after a failed turn. `),
      link("games", { status: "generation_failed" }, "See which"),
    );
  if (!groups.length) {
    if (gaveUp || recovering || waiting || silent || unreadable.count) return [gaveUp, recovering, waiting, silent];
    return h("p.notice.good", h("strong", "Nothing needs repair. "), "Failed jobs show up here, grouped by cause.");
  }
  const total = h("span.muted", count(sum(groups.map((group) => group.count)), "unresolved failure"));
  const list = card("Needs repair", total, groups.map(failureGroup));
  list.classList.add("alarm");
  return [list, gaveUp, recovering, waiting, silent];
}

function failureGroup(group) {
  const { kind, error_code, engine_version, patched } = group;
  const filter = { kind, error_code, engine_version };
  const what = count(group.count, kind === "turn_generation" ? "turn" : `${label(kind).toLowerCase()} job`);
  const patchable = kind === "turn_generation" && patched < group.count;
  return h("article.failure", { "data-key": JSON.stringify(filter) },
    h("div.cause",
      h("h3", `${what} failed on engine ${engine_version}`, " ", h("code.chip", error_code)),
      errorText(group.error_message),
      h("p.muted",
        "Latest ", when(group.last_at), " in ", gameLink(group.game_id), ", ", jobLink(group.job_id, `job #${group.job_id}`),
        group.count > 1 && [" · first ", when(group.first_at)],
        patched > 0 && [" · ", h("strong.patched", `${number(patched)} of ${number(group.count)} patched since`)],
      ),
    ),
    h("div.actions",
      link("jobs", { state: "failed", ...filter }, "See jobs"),
      patchable && button("Patch games…", () => startRollout(engine_version, { retryFailed: true })),
      button("Retry all", () => retryAll(filter, what), { class: "primary" }),
    ),
  );
}
