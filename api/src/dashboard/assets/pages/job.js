// One job, with every attempt.

import { canCancel, canRetry, cancelJobs, isRepair, retryJobs } from "../actions/jobs.js";
import { get, now, path } from "../api.js";
import { h } from "../dom.js";
import { count, duration, label, stamp } from "../format.js";
import { badge, button, card, errorText, facts, gameLink, heading, link, moment, tone, unreadableNotice, when } from "../widgets.js";
import { detailLines } from "./audit.js";

export const jobPage = ({ id }) => ({
  title: `Job #${id}`,
  load: () => get(path`/jobs/${id}`),
  view: (job) => [
    h("p.crumbs", link("jobs", {}, "Jobs"), ` / #${job.id}`),
    heading([`${label(job.kind)} of `, job.game_id], badge(job.state),
      h("div.actions",
        (canRetry(job) || job.state === "retrying" || (job.state === "cancelled" && !isRepair(job))) && button("Retry", () => retryJobs([job]), { class: "primary" }),
        canCancel(job) && button("Cancel job", () => cancelJobs([job]), { class: "danger" }),
      ),
    ),
    unreadableNotice(job, "Until the row is mended, the job can only be cancelled."),
    h("div.split",
      card("Timeline", h("span.muted", count(job.attempts.length, "attempt")), timeline(job)),
      card("Details", null,
        facts({
          Game: gameLink(job.game_id),
          ...(job.turn !== null && { Turn: job.turn }),
          ...(job.actor && { "Asked for by": link("audit", { actor: job.actor }, job.actor) }),
          Queue: link("jobs", { queue: job.queue }, job.queue),
          "Engine version": link("jobs", { engine_version: job.engine_version }, job.engine_version),
          "Attempts allowed": job.max_attempts,
          Due: moment(job.due_at),
          Finished: moment(job.finished_at),
          Arguments: detailLines(job.arguments),
        }),
      ),
    ),
  ],
});

const step = (key, shade, title, note, ...rest) =>
  h("li", { "data-key": key, class: shade }, h("h3", title), h("p.muted", note), rest);

function timeline(job) {
  const attempts = job.attempts.map((attempt) => {
    const { number, worker, started_at, finished_at, error_code, error_message } = attempt;
    const took = duration(Math.max((finished_at ? Date.parse(finished_at) : now()) - Date.parse(started_at), 0));
    const cancelled = job.state === "cancelled" && attempt === job.attempts.at(-1);
    const outcome = error_code ? "failed" : !finished_at ? "running" : cancelled ? "cancelled" : "succeeded";
    return step(number, tone(outcome),
      [`Attempt ${number} ${finished_at ? outcome : "is running"} `, error_code && h("code.chip", error_code)],
      `${stamp(started_at)} · ${took} · on ${worker}`,
      error_message && errorText(error_message),
    );
  });
  return h("ol.timeline", step("created", "idle", "Created", stamp(job.created_at)), attempts, lastStep(job));
}

function lastStep(job) {
  if (canCancel(job)) return step("next", "warn", "Waiting for an attempt", ["Due ", when(job.run_at)]);
  // A job can also end between attempts, for a reason of its own.
  const unexplained = job.error_message !== job.attempts.at(-1)?.error_message && job.error_message;
  return job.finished_at && step("end", tone(job.state), `Job ${job.state}`, stamp(job.finished_at), unexplained && errorText(unexplained));
}
