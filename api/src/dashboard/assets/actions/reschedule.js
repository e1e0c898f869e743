// Changing a game's schedule or moving its next turn.

import { get, path, send } from "../api.js";
import { ask, field, toast } from "../dialog.js";
import { h, morph } from "../dom.js";
import { relative, stamp } from "../format.js";
import { select } from "../widgets.js";

export function reschedule(game) {
  const preview = h("div.preview", { "aria-live": "polite" });
  const schedule = h("input.code", { name: "schedule", value: game.turn_schedule, required: true, autocomplete: "off", spellcheck: "false", oninput: showTicks });
  const next = h("input", { name: "next", type: "datetime-local" });

  async function showTicks() {
    const turn_schedule = schedule.value;
    const content = await get("/schedule-preview", { turn_schedule, count: 3 }).then(
      ({ ticks }) => ticks.map((tick) => h("small", `${stamp(tick)}, ${relative(tick)}`)),
      (error) => h("small.refusal", error.message),
    );
    if (turn_schedule === schedule.value) morph(preview, content);
  }

  ask({
    title: `Reschedule ${game.game_id}`,
    body: [
      field("Schedule", schedule, "Cron in UTC (0 18 * * *), @daily or @every 90m. It would fire at:"),
      preview,
      field("Move the next turn to (UTC)", next, "Optional. Later turns follow the schedule."),
      field("Early turns", select({ name: "early" }, [["false", "Off"], ["true", "On"]], String(game.early_turns)), "A turn is generated as soon as all players are ready."),
    ],
    confirm: "Reschedule",
    async run(values) {
      const change = {};
      if (values.schedule !== game.turn_schedule) change.turn_schedule = values.schedule;
      if (values.next) change.next_generation_at = new Date(`${values.next}Z`).toISOString();
      if (values.early !== String(game.early_turns)) change.early_turns = !game.early_turns;
      if (!Object.keys(change).length) throw new Error("Change the schedule, or give a time for the next turn.");
      const { next_generation_at } = await send("PATCH", path`/runtimes/${game.game_id}/schedule`, change);
      toast("good", `Rescheduled ${game.game_id}.`, next_generation_at && ` Its next turn is ${relative(next_generation_at)}.`);
    },
  });
  showTicks();
}
