// Rolling a game back, moving its engine, handing a race over, and purging. Each says what will be lost.

import { path, query, send } from "../api.js";
import { ask, field, toast } from "../dialog.js";
import { h } from "../dom.js";
import { stamp } from "../format.js";
import { select } from "../widgets.js";
import { startJob } from "./games.js";

const textField = (title, name, attributes, hint) => field(title, h("input", { name, autocomplete: "off", ...attributes }), hint);
const reasonField = (required, hint) => textField("Reason", "reason", { required, maxlength: 500 }, hint);

/** Why a rollback goes to this snapshot only if it is picked. */
export const doubts = ({ marked, in_history }) => [marked && "possibly damaged", !in_history && "of another history"].filter(Boolean);

function undone(current, turn) {
  if (turn >= current) return "";
  return turn + 1 === current ? `Turn ${current} is undone. ` : `Turns ${turn + 1} to ${current} are undone. `;
}

/** The key is the dialog's, so that a second click after a lost answer undoes nothing more. */
function rollbackSender(game) {
  const key = crypto.getRandomValues(new BigUint64Array(2)).join("-");
  return (body) => startJob(game, "rollback", body, `Rolling ${game.game_id} back`, { "Idempotency-Key": key });
}

export function rollBack(game, snapshot) {
  const { id, turn, taken_at } = snapshot;
  const start = rollbackSender(game);
  ask({
    title: `Roll ${game.game_id} back to turn ${turn}?`,
    body: [
      h("p.refusal", undone(game.current_turn, turn), `Every order sent since ${stamp(taken_at)} is lost.`),
      doubts(snapshot).length > 0 && h("p", `This snapshot is ${doubts(snapshot).join(" and ")}.`),
      h("p", "The players are told, and get a whole interval. The present is kept as a snapshot, to which you can return."),
      reasonField(true, "Players can read it."),
    ],
    confirm: `Roll back to turn ${turn}`,
    danger: true,
    run: ({ reason }) => start({ snapshot_id: id, reason }),
  });
}

export function acceptSave(game) {
  const start = rollbackSender(game);
  ask({
    title: `Accept the save that ${game.game_id} has now?`,
    body: [
      h("p.refusal", "The turns after it are undone, and every order that it lacks is lost."),
      h("p", "Use this after you have put a save in place by hand. The players are told, and get a whole interval."),
      textField("The turn that its engine shows", "turn", { type: "number", min: 0, required: true }),
      reasonField(true, "Players can read it."),
    ],
    confirm: "Accept this turn",
    danger: true,
    run: ({ turn, reason }) => start({ turn: Number(turn), restore: false, reason }),
  });
}

export const moveEngine = (game) =>
  ask({
    title: `Move the engine of ${game.game_id}`,
    body: [
      h("p", `The engine at the new address must hold this game at turn ${game.current_turn}. Every order that its save lacks is lost.`),
      textField("Endpoint", "engine_endpoint", { class: "code", value: game.engine_endpoint, required: true }),
      reasonField(true),
    ],
    confirm: "Move engine",
    run: ({ engine_endpoint, reason }) => startJob(game, "move", { engine_endpoint: engine_endpoint.trim(), reason }, `Moving ${game.game_id}`),
  });

export const handOver = ({ game_id }, players) =>
  ask({
    title: `Hand over a race of ${game_id}`,
    body: [
      h("p", "Its player can then no longer play it or read its reports. The Lobby must list the substitute as an active member."),
      field("Race", select({ name: "race" }, players.filter((it) => !it.banished_at).map((it) => [it.race_name, `${it.race_name} (${it.user_id})`]))),
      textField("The substitute's user id", "user_id", { required: true, maxlength: 128 }),
      reasonField(false, "Optional."),
    ],
    confirm: "Hand the race over",
    async run({ race, user_id, reason }) {
      await send("POST", path`/games/${game_id}/race/${race}/hand-over`, { user_id, reason: reason || undefined });
      toast("good", `${user_id} plays ${race}.`);
    },
  });

export const purgeGame = ({ game_id }) =>
  ask({
    title: `Purge ${game_id}?`,
    body: [
      h("p.refusal", "Its record, players, jobs, events and audit log are deleted. This cannot be undone."),
      field("Its save, with all reports, and its snapshots", select({ name: "with_save" }, [["", "Keep them"], ["true", "Delete them too"]])),
      reasonField(false, "Optional."),
    ],
    confirm: "Purge game",
    danger: true,
    async run(values) {
      await send("DELETE", path`/runtimes/${game_id}` + query(values));
      toast("good", `Purged ${game_id}.`);
      location.assign("#/games");
    },
  });
