// The audit log of all games: who did what, and what it changed.

import { get } from "../api.js";
import { h } from "../dom.js";
import { duration, label } from "../format.js";
import { filteredList } from "../lists.js";
import { badge, empty, errorLine, gameLink, heading, link, table, when } from "../widgets.js";

const KINDS = [
  "register_runtime", "turn_generation", "force_next_turn", "stop", "patch", "restart", "reschedule", "hold", "release", "postpone", "grace", "early_turn",
  "rollback", "move", "banish", "hand_over", "purge", "job_retry", "job_cancel", "queue_pause", "queue_resume",
  "engine_version_create", "engine_version_update", "engine_version_deprecate", "engine_version_delete",
  "rollout_start", "rollout_pause", "rollout_resume", "rollout_promote", "rollout_revert", "rollout_cancel", "rollout_halt",
];
const LONGEST_VALUE = 200;

function value(it) {
  const text = it === null ? "none" : typeof it === "string" ? it : JSON.stringify(it);
  return h("bdi", { title: text.length > LONGEST_VALUE && text }, text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
}

/** A line for each field of an operation's details or a job's arguments. */
export const detailLines = (details) =>
  Object.entries(details ?? {}).map(([name, it]) =>
    h("small.detail", `${label(name)}: `, it?.old !== undefined && it?.new !== undefined ? [value(it.old), " → ", value(it.new)] : value(it)));

/** Only the names of games have pages. */
const subject = ({ op_kind, game_id }) => (/^(queue|engine_version|rollout)_|^purge$/.test(op_kind) ? game_id : gameLink(game_id));

const by = ({ actor, op_source }) => (actor ? link("audit", { actor }, actor === "recovery" ? label(actor) : actor) : label(op_source));

export const OPERATION_COLUMNS = [
  { title: "Operation", class: "lead", cell: (row) => label(row.op_kind) },
  { title: "Of", cell: subject },
  { title: "Outcome", cell: (row) => badge(row.outcome) },
  { title: "By", cell: by },
  { title: "Started", class: "time", cell: (row) => when(row.started_at) },
  { title: "Took", class: "number", cell: (row) => duration(Math.max(Date.parse(row.finished_at) - Date.parse(row.started_at), 0)) },
  { title: "Details", class: "wide", cell: (row) => [errorLine(row), detailLines(row.details)] },
];

export function auditPage({ params }) {
  const list = filteredList("audit", params, ["game_id", "actor", "op_kind", "since", "until"]);

  // The control has no zone, and holds UTC like every time on these pages.
  const time = (name, title) =>
    h("label", `${title} (UTC) `, h("input", {
      type: "datetime-local",
      name,
      value: list.filter[name].slice(0, 16),
      onchange: ({ target }) => list.change(name, target.value && `${target.value}:00Z`),
    }));

  const frame = (...content) => [
    heading("Audit log"),
    h("section.card.list",
      list.bar(
        list.search("game_id", "Exact game id"),
        list.search("actor", "Exact actor"),
        list.choice("op_kind", "operation", KINDS, label),
        time("since", "From"),
        time("until", "Until"),
      ),
      content,
    ),
  ];
  const nothing = () => (list.isFiltered ? list.noMatch("operations") : empty("Nothing has happened yet", "Turns that went well are listed only when you choose them as the operation."));
  return {
    title: "Audit log",
    load: () => get("/operations", list.request),
    view: ({ operations, next_page_token }) =>
      frame(operations.length ? table(OPERATION_COLUMNS, operations, (row) => row.id) : nothing(), list.pager(next_page_token)),
    refused: (error) => frame(list.noMatch("operations", error.message)),
  };
}
