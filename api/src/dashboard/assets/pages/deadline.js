// What a game's page says of its next turn: the hold, why the deadline moved, and who is ready.

import { h } from "../dom.js";
import { label, number } from "../format.js";
import { moment, none, when } from "../widgets.js";

const CHANGES = {
  reschedule: "Rescheduled",
  release: "Moved, since it had passed under a hold",
  postpone: "Postponed",
  grace: "Put off to make up for downtime",
  early_turn: "Brought forward, since all players are ready",
  early_turn_withdrawn: "Put back after it had been brought forward",
  cancelled_tick: "Moved, since a turn was cancelled",
  engine_ahead: "Moved, since the engine has generated the turn",
  debugger: "Moved by a debugger",
};

export const holdNotice = ({ hold }) =>
  hold &&
  h("p.notice.warn", { "data-key": "hold", role: "status", "aria-label": "Hold" },
    h("strong", "Held: ", h("bdi.name", hold.reason), ". "),
    `${label(hold.by)} has held it since `, when(hold.since), ". ",
    hold.until ? ["The hold ends ", when(hold.until), "."] : "The hold lasts until it is released.",
  );

export function nextTurn({ hold, next_generation_at, deadline_change: change, skip_next_tick }) {
  if (hold) return none("After the hold");
  return [
    moment(next_generation_at),
    change && h("small", CHANGES[change.reason] ?? label(change.reason), change.note && [": ", h("bdi.name", change.note)]),
    skip_next_tick && h("small", "One tick is skipped after a forced turn"),
  ];
}

export const readyCount = ({ readiness }) =>
  readiness ? `${number(readiness.ready)} of ${number(readiness.ready + readiness.waiting_for)} are ready` : "Nobody is ready";
