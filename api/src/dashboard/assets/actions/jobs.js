// Retrying and cancelling jobs.

import { each, get, path, send } from "../api.js";
import { act, ask, progress, toast } from "../dialog.js";
import { h } from "../dom.js";
import { count, label } from "../format.js";
import { jobLink } from "../widgets.js";

const REFUSALS_SHOWN = 3;
const RETRY_NOTE = "A retry grants a new round of attempts. No turn is generated twice.";

/** What a repair costs changes with time, so it has to be asked for anew. */
export const isRepair = (job) => ["rollback", "move"].includes(job.kind);
export const canRetry = (job) => job.state === "failed" && !isRepair(job);
export const canCancel = (job) => job.state === "queued" || job.state === "retrying" || Boolean(job.unreadable && !job.finished_at);

const naming = (jobs) => (jobs.length === 1 ? `job #${jobs[0].id}` : count(jobs.length, "job"));

/** Says what another call can do to the games, whose turn calls timed out. */
export const timedOutWarning = (ids) =>
  h("p.refusal", `The turn call of ${ids.join(", ")} timed out. If the engine is still at work, another call generates an extra turn. To be safe, restart the engine first.`);

/** The ids of the games whose engine a retry of these jobs would call while it may be at work. */
async function timedOutGames(jobs) {
  const turns = jobs.filter((job) => job.kind === "turn_generation" && job.finished_at);
  const ids = [];
  await each([...new Set(turns.map((job) => job.game_id))], async (id) => {
    if ((await get(path`/runtimes/${id}`)).turn_call_timed_out) ids.push(id);
  });
  return ids.sort();
}

export const retryJobs = (jobs, done) =>
  act(async () => {
    const timedOut = await timedOutGames(jobs);
    const danger = timedOut.length > 0;
    ask({
      title: `Retry ${naming(jobs)}?`,
      body: danger ? timedOutWarning(timedOut) : h("p", RETRY_NOTE),
      confirm: danger ? "Retry all the same" : "Retry",
      danger,
      run: (_, show) => applyToEach(jobs, "retry", "Retried", show, done),
    });
  });

export const cancelJobs = (jobs, done) =>
  ask({
    title: `Cancel ${naming(jobs)}?`,
    body: h("p", "This cannot be undone. Cancelling a scheduled turn that has not started skips that tick."),
    confirm: `Cancel ${jobs.length === 1 ? "job" : "jobs"}`,
    danger: true,
    run: (_, show) => applyToEach(jobs, "cancel", "Cancelled", show, done),
  });

/** Retries every failed job that matches, on the server. `what` names them for the question. */
export function retryAll(filter, what) {
  const given = Object.entries(filter).filter(([, value]) => value);
  const terms = given.map(([name, value]) => h("li", `${label(name)}: `, h("code", value)));
  const givenUp = !filter.kind && " So are registrations, and jobs that were followed by another remedy.";
  const stops = (!filter.kind || filter.kind === "stop") && h("p", "Retrying a failed stop ends its game. This cannot be undone.");
  ask({
    title: `Retry ${what}?`,
    body: [terms.length > 0 && h("ul", terms), h("p", RETRY_NOTE, " Jobs that events have overtaken are left alone.", givenUp), stops],
    confirm: "Retry all",
    async run() {
      const { retried, skipped } = await send("POST", "/jobs/retry", Object.fromEntries(given));
      const rest = skipped > 0 && ` Skipped ${count(skipped, "job")} that can no longer be retried.`;
      toast(retried ? "good" : "warn", `Retried ${count(retried, "job")}.`, rest);
    },
  });
}

async function applyToEach(jobs, verb, past, show, done) {
  const accepted = [];
  const refusals = [];
  await each(jobs, async (job) => {
    try {
      accepted.push(await send("POST", path`/jobs/${job.id}/${verb}`));
    } catch (error) {
      if (jobs.length === 1) throw error;
      refusals.push([jobLink(job.id), `: ${error.message}`]);
    }
    show(progress("Sent", accepted.length + refusals.length, jobs.length));
  });
  if (accepted.length) toast("good", `${past} ${naming(accepted)}.`);
  reportRefusals(refusals, `Could not ${verb} ${count(refusals.length, "job")}.`);
  done?.();
}

/** Tells of the parts of a bulk action that did not work. */
function reportRefusals(refusals, headline) {
  if (!refusals.length) return;
  const lines = refusals.slice(0, REFUSALS_SHOWN).map((line) => h("small", line));
  const more = refusals.length - lines.length;
  toast("bad", headline, lines, more > 0 && h("small", `and ${more} more`));
}
