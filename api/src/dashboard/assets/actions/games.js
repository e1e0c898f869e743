// Forcing a turn, stopping and restarting. Each runs as a job, whose end is reported.

import { ended, enqueue, path } from "../api.js";
import { act, ask, toast } from "../dialog.js";
import { h } from "../dom.js";
import { jobLink } from "../widgets.js";
import { timedOutWarning } from "./jobs.js";

/** Returns once the job exists. `what` starts a sentence. */
export async function startJob(game, operation, body, what, headers) {
  const job = await enqueue(path`/runtimes/${game.game_id}/${operation}`, body, headers);
  const details = () => job.id && jobLink(job.id, "See the job");
  const pending = toast("busy", `${what} is under way. `, details());
  act(async () => {
    const { state, error_message } = await ended(job);
    pending.remove();
    if (state === "failed") toast("bad", `${what} failed: ${error_message} `, details());
    else if (state === "cancelled") toast("warn", `${what} was cancelled. `, details());
    else toast("good", `${what} is done.`);
  });
}

export function forceTurn(game) {
  // The turn that the operator was asked about, even if the game moves on while they read.
  const turn = game.current_turn + 1;
  ask({
    title: `Force turn ${turn} of ${game.game_id}?`,
    body: [
      h("p", "The turn is generated now, with the orders given so far. This cannot be undone. The next scheduled tick is skipped, so that players get a whole interval."),
      game.turn_call_timed_out && timedOutWarning([game.game_id]),
    ],
    confirm: `Force turn ${turn}`,
    run: () => startJob(game, "force-next-turn", { expected_turn: turn }, `Turn ${turn} of ${game.game_id}`),
  });
}

export const stopGame = (game) =>
  ask({
    title: `Stop ${game.game_id}?`,
    body: h("p", "The engine is shut down and the game plays no more turns. This cannot be undone."),
    confirm: "Stop game",
    danger: true,
    run: () => startJob(game, "stop", { reason: "admin_request" }, `Stopping ${game.game_id}`),
  });

export const restartGame = (game) =>
  ask({
    title: `Restart the engine of ${game.game_id}?`,
    body: h("p", "The engine starts again on the same version, after any turn that is under way. Players cannot reach it meanwhile."),
    confirm: "Restart engine",
    run: () => startJob(game, "restart", undefined, `Restarting ${game.game_id}`),
  });
