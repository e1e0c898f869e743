// Moving one game, or many, to another patch release of their engine.

import { each, ended, enqueue, getAll, path } from "../api.js";
import { act, ask, field, progress, toast } from "../dialog.js";
import { h } from "../dom.js";
import { count, newestFirst } from "../format.js";
import { gameLink, link, select } from "../widgets.js";
import { startJob } from "./games.js";
import { reportRefusals } from "./jobs.js";

const PATCHABLE = ["running", "generation_in_progress", "generation_failed", "engine_unreachable"];
const NOTE = "The engine restarts on the new image, after any turn that is under way. The saved game is kept.";

export const canPatch = (game) => PATCHABLE.includes(game.status);

const series = (version) => version.split(".", 2).join(".");

async function askForVersion(from, { title, fields, run }) {
  const active = await getAll("/engine-versions", "versions", { status: "active" });
  const targets = active.filter(({ version }) => version !== from && series(version) === series(from));
  if (!targets.length) {
    const advice = `A game on ${from} can only move to another active ${series(from)}.x version, and there is none. `;
    return ask({ title, body: h("p", advice, link("versions", {}, "Add a version"), " first.") });
  }
  const choices = targets.sort(newestFirst).map(({ version, image_ref }) => [version, `${version} (${image_ref})`]);
  const body = [field(`From ${from} to`, select({ name: "version" }, choices)), fields, h("p", NOTE)];
  ask({ title, body, confirm: "Patch", run });
}

export const patchGame = (game) =>
  act(() =>
    askForVersion(game.current_engine_version, {
      title: `Patch ${game.game_id}`,
      run: ({ version }) => startJob(game, "patch", { version }, `Patching ${game.game_id} to ${version}`),
    }),
  );

/** `status` is the choice of games that the dialog starts with. */
export function patchGames(from, status = "") {
  const scopes = [["", `Every game on ${from}`], ["generation_failed", "Only those whose turn has failed"]];
  const fields = field("Games", select({ name: "status" }, scopes, status));
  const run = (values, show) => patchAll(from, values, show);
  return act(() => askForVersion(from, { title: `Patch the games on ${from}`, fields, run }));
}

async function patchAll(from, { version, status }, show) {
  const games = (await getAll("/runtimes", "runtimes", { engine_version: from, status })).filter(canPatch);
  if (!games.length) throw new Error(`No such game is on ${from} any more.`);
  const refusals = [];
  const refuse = (id, message) => refusals.push([gameLink(id), `: ${message}`]);

  // Every job is made before any is waited for, so from then on the page may be closed.
  const jobs = [];
  const warn = (event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  await each(games, async ({ game_id }) => {
    await enqueue(path`/runtimes/${game_id}/patch`, { version }).then(
      (job) => jobs.push(job),
      (error) => refuse(game_id, error.message),
    );
    show(progress("Keep this page open. Asked for", jobs.length + refusals.length, games.length));
  });
  removeEventListener("beforeunload", warn);

  let patched = 0;
  await each(jobs, async (job) => {
    show(progress("Finished", patched + refusals.length, games.length));
    const { state, error_message } = await ended(job);
    if (state === "succeeded") patched += 1;
    else refuse(job.game_id, error_message ?? state);
  });
  if (patched) toast("good", `Patched ${count(patched, "game")} to ${version}.`);
  reportRefusals(refusals, `Could not patch ${count(refusals.length, "game")}.`);
}
