// Games by status, and when their next turns fall due.

import { now } from "../api.js";
import { barChart, shareBar } from "../charts.js";
import { h } from "../dom.js";
import { compact, count, label, minute, number, sum } from "../format.js";
import { card, empty, gameTone, link, when } from "../widgets.js";
import { STATUSES, noGames } from "./games.js";

export function statusCard(statuses) {
  const parts = STATUSES.map((status) => ({ status, value: statuses[status] ?? 0, tone: gameTone(status) }));
  const total = sum(parts.map((part) => part.value));
  const line = ({ status, value, tone }) =>
    h("li", { class: value ? tone : "zero" }, link("games", { status }, h("span", label(status)), h("strong", number(value))));
  return card("Games", h("span.muted", `${number(total)} in all`), total ? [shareBar(parts), h("ul.legend", parts.map(line))] : noGames());
}

export function upcomingCard({ hours, overdue, held, next_turn_at }) {
  const title = "Turns due";
  const aside = h("span.muted", "each game’s next turn, by hour (UTC)");
  if (!next_turn_at && !overdue) return card(title, aside, empty("No turn is planned", "Only running games that are not held have a next turn."));
  const total = sum(hours.map((hour) => hour.turns));
  const caption = `in the next ${hours.length} hours`;
  const bars = hours.map(({ start, turns }) => ({ key: start, value: turns, tip: `From ${minute(start)} · ${count(turns, "turn")}` }));
  const axis = hours.filter((_, index) => index % 4 === 0).map((hour) => minute(hour.start));
  const chart = barChart({ bars, axis, tone: "good", format: compact, summary: `${count(total, "turn")} ${caption}` });
  chart.classList.add("hourly");
  return card(title, aside,
    h("p.figure", h("strong", number(total)), ` ${caption}`,
      next_turn_at && [", the first ", Date.parse(next_turn_at) > now() ? when(next_turn_at) : "now"],
      overdue > 0 && [" ", h("span.badge.warn", `${number(overdue)} overdue`)],
      held > 0 && [" ", h("span.badge.idle", `${number(held)} held`)],
    ),
    chart,
  );
}
