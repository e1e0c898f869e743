// A game's snapshots. They are read apart from the rest, so that a slow store holds up nothing else.

import { canPatch } from "../actions/patch.js";
import { acceptSave, doubts, rollBack } from "../actions/repairs.js";
import { get } from "../api.js";
import { h } from "../dom.js";
import { label, number, size } from "../format.js";
import { redraw } from "../live.js";
import { badge, button, card, empty, table, when } from "../widgets.js";

export function gameSnapshots(route) {
  let snapshots, problem, reading;

  const columns = (game) => [
    { title: "Turn", class: "lead", cell: (it) => [number(it.turn), doubts(it).map((doubt) => [" ", badge(doubt, "warn")])] },
    { title: "Before", cell: (it) => label(it.cause) },
    { title: "Taken", class: "time", cell: (it) => when(it.taken_at) },
    { title: "Size", class: "number", cell: (it) => size(it.bytes) },
    { cell: (it) => canPatch(game) && button("Roll back", () => rollBack(game, it), { "aria-label": `Roll back to ${it.id}` }) },
  ];

  function list(game) {
    if (problem) return empty("Not available", problem);
    if (snapshots.length) return table(columns(game), snapshots, (it) => it.id);
    return empty("No snapshots", "With GAMEMASTER_SNAPSHOTS=true, the Runtime Manager takes one before each turn and each patch.");
  }

  return {
    async read() {
      if (reading) return;
      reading = true;
      try {
        [snapshots, problem] = [(await get(`${route}/snapshots`)).snapshots, null];
      } catch (error) {
        problem = error.message;
      }
      reading = false;
      redraw();
    },

    card: (game) => (snapshots || problem) && card("Snapshots", canPatch(game) && button("Accept a save", () => acceptSave(game)), list(game)),

    /** The way out for a game that waits for a person, if it has a snapshot to go back to. */
    offer(game) {
      const isStuck = game.recovery?.gave_up || ["no_game", "wrong_turn"].includes(game.engine_health) || (game.status === "generation_failed" && !game.recovery?.down_since);
      const last = isStuck && canPatch(game) && snapshots?.find((it) => !doubts(it).length);
      return last && h("p.notice.warn", { "data-key": "rollback", "aria-label": "Rollback" },
        h("strong", "Is the save damaged or lost? "),
        `The last snapshot has turn ${last.turn}, and was taken `, when(last.taken_at), ". ",
        button("Roll back to the last snapshot", () => rollBack(game, last)),
      );
    },
  };
}
