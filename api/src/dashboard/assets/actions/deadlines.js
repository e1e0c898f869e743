// Holding and releasing a game, and postponing many.

import { path, send } from "../api.js";
import { ask, field, toast } from "../dialog.js";
import { h } from "../dom.js";
import { count, relative } from "../format.js";

const reasonField = (value) =>
  field("Reason", h("input", { name: "reason", value, required: true, maxlength: 500, autocomplete: "off" }), "Players can read it.");
const timeField = (name, attributes, hint) => field(name, h("input", { name: "until", type: "datetime-local", ...attributes }), hint);
const asTime = (typed) => (typed ? new Date(`${typed}Z`).toISOString() : undefined);

export const holdGame = ({ game_id, hold }) =>
  ask({
    title: `Hold ${game_id}`,
    body: [
      h("p", "No scheduled or early turn starts. Players go on sending orders, and a turn can still be forced."),
      reasonField(hold?.reason),
      timeField("Until (UTC)", { value: hold?.until?.slice(0, 16) }, "Optional. Without it, the hold lasts until you release the game."),
    ],
    confirm: "Hold game",
    async run({ reason, until }) {
      await send("POST", path`/runtimes/${game_id}/hold`, { reason, until: asTime(until) });
      toast("good", `${game_id} is held.`);
    },
  });

export const releaseGame = ({ game_id }) =>
  ask({
    title: `Release ${game_id}?`,
    body: h("p", "If its deadline has passed, the next turn is the first tick that leaves the players half an interval. If all of them are ready, it is generated at once."),
    confirm: "Release game",
    async run() {
      const { next_generation_at } = await send("DELETE", path`/runtimes/${game_id}/hold`);
      toast("good", `Released ${game_id}.`, next_generation_at && ` Its next turn is ${relative(next_generation_at)}.`);
    },
  });

/** The filters begin as those of the game list. */
export const postponeGames = (filters) =>
  ask({
    title: "Postpone turns",
    body: [
      h("p", "Every deadline that falls before this time moves there, in all games that match. That can only be undone game by game."),
      timeField("Until (UTC)", { required: true }),
      reasonField(),
      field("Only games on engine", h("input.code", { name: "engine_version", value: filters.engine_version, autocomplete: "off" }), "Optional."),
      field("Only games whose id starts with", h("input.code", { name: "game_id_prefix", value: filters.game_id_prefix, autocomplete: "off" }), "Optional."),
    ],
    confirm: "Move the deadlines",
    async run({ until, reason, engine_version, game_id_prefix }) {
      const body = { until: asTime(until), reason, engine_version: engine_version || undefined, game_id_prefix: game_id_prefix || undefined };
      const { postponed, unreadable } = await send("POST", "/runtimes/postpone", body);
      toast(unreadable ? "bad" : "good", `Moved ${count(postponed, "deadline")}.`, unreadable && ` Left out ${count(unreadable, "game")} that cannot be read.`);
    },
  });
