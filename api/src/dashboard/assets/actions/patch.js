// Moving one game to another patch release of their engine.

import { getAll } from "../api.js";
import { act, ask, field } from "../dialog.js";
import { h } from "../dom.js";
import { newestFirst } from "../format.js";
import { link, select } from "../widgets.js";
import { startJob } from "./games.js";

const PATCHABLE = ["running", "generation_in_progress", "generation_failed", "engine_unreachable"];
const NOTE = "The engine restarts on the new image, after any turn that is under way. The saved game is kept. If the new engine does not answer at the right turn, the old image is put back.";

export const canPatch = (game) => PATCHABLE.includes(game.status);

const series = (version) => version.split(".", 2).join(".");

export async function askForVersion(from, { title, fields, note = NOTE, confirm = "Patch", run }) {
  const active = await getAll("/engine-versions", "versions", { status: "active" });
  const targets = active.filter(({ version }) => version !== from && series(version) === series(from));
  if (!targets.length) {
    const advice = `A game on ${from} can only move to another active ${series(from)}.x version, and there is none. `;
    return ask({ title, body: h("p", advice, link("versions", {}, "Add a version"), " first.") });
  }
  const choices = targets.sort(newestFirst).map(({ version, image_ref }) => [version, `${version} (${image_ref})`]);
  const body = [field(`From ${from} to`, select({ name: "version" }, choices)), fields, h("p", note)];
  ask({ title, body, confirm, run });
}

export const patchGame = (game) =>
  act(() =>
    askForVersion(game.current_engine_version, {
      title: `Patch ${game.game_id}`,
      run: ({ version }) => startJob(game, "patch", { version }, `Patching ${game.game_id} to ${version}`),
    }),
  );
