// Starting a rollout, and an operator's actions on one. The service does the work, so the page may be closed.

import { path, send } from "../api.js";
import { act, ask, field, toast } from "../dialog.js";
import { h } from "../dom.js";
import { select } from "../widgets.js";
import { askForVersion } from "./patch.js";

const NOTE = "A rollout patches the canaries, and the other games once each canary has played a turn. A game whose patch or first turn fails is put back.";

/** For each action: its button, the states that allow it, and the question that it needs, if any. */
const ACTIONS = {
  promote: ["Promote", ["canary"], "All other games are then patched, although no turn has proven the new version."],
  resume: ["Resume", ["paused", "halted"]],
  pause: ["Pause", ["canary", "rolling"]],
  revert: ["Revert", ["canary", "rolling", "paused", "halted", "succeeded", "cancelled"], "Every game that it has moved is patched back to the old version."],
  cancel: ["Cancel rollout", ["canary", "rolling", "paused", "halted", "reverting"], "Its games stay where they are. One whose first turn fails is still put back."],
};

export function startRollout(from, { retryFailed = false } = {}) {
  const amount = (name, value, min) => h("input", { type: "number", name, value, min, required: true });
  const retries = [["yes", "Take them first, and try their turns again"], ["no", "Patch them, and leave their turns to me"]];
  const fields = [
    field("Canaries", amount("canary", 3, 0)),
    field("Games at a time", amount("batch_size", 32, 1)),
    field("Failures allowed before it halts", amount("max_failures", 0, 0)),
    field("Games whose turn has failed", select({ name: "retry_failed" }, retries, retryFailed ? "yes" : "no")),
  ];
  async function run({ version, canary, batch_size, max_failures, retry_failed }) {
    const settings = { canary: Number(canary), batch_size: Number(batch_size), max_failures: Number(max_failures), retry_failed: retry_failed === "yes" };
    const { id } = await send("POST", "/rollouts", { from, to: version, ...settings });
    location.assign(path`#/rollouts/${id}`);
  }
  return act(() => askForVersion(from, { title: `Patch the games on ${from}`, fields, note: NOTE, confirm: "Start rollout", run }));
}

/** The text and the handler of a button for each action that the rollout's state allows. */
export function rolloutActions(rollout) {
  const allowed = Object.entries(ACTIONS).filter(([, [, states]]) => states.includes(rollout.state));
  return allowed.map(([action, [text, , warning]]) => {
    async function run() {
      const { state } = await send("POST", path`/rollouts/${rollout.id}/${action}`);
      toast("good", `Rollout #${rollout.id} is now in the state ${state}.`);
    }
    const title = `${text.split(" ")[0]} rollout #${rollout.id}?`;
    return [text, () => (warning ? ask({ title, body: h("p", warning), confirm: text, danger: true, run }) : act(run))];
  });
}
