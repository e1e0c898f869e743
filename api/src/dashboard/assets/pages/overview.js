// The first thing an operator sees: what needs repair, then how the work is flowing.

import { figures, get, query } from "../api.js";
import { h } from "../dom.js";
import { heading } from "../widgets.js";
import { activityCards } from "./activity.js";
import { statusCard, upcomingCard } from "./census.js";
import { failuresCard, unreadableCard } from "./failures.js";
import { queuesCard, workersCard } from "./queues.js";
import { liveRolloutNotices } from "./rollouts.js";

const WINDOWS = { 5: "5 min", 15: "15 min", 60: "1 hour", 1440: "1 day", 10080: "1 week" };

export function overviewPage({ params }) {
  const minutes = Object.hasOwn(WINDOWS, params.minutes) ? params.minutes : "15";
  const choice = ([value, text]) =>
    h("a", { href: `#/${query({ minutes: value })}`, "aria-current": value === minutes && "true" }, text);
  return {
    title: "Overview",
    load: () => Promise.all([figures("failures"), figures("activity", { minutes }), figures("games"), figures("recovery"), figures("unreadable"), get("/queues"), figures("rollouts")]),
    view: ([{ groups }, activity, games, recovery, unreadable, { queues, workers }, { rollouts }]) => [
      heading("Overview", h("nav.segments", { "aria-label": "Time shown in the charts" }, Object.entries(WINDOWS).map(choice))),
      unreadableCard(unreadable),
      liveRolloutNotices(rollouts),
      failuresCard(groups, games.statuses, recovery, unreadable),
      h("div.thirds", activityCards(activity)),
      h("div.split", queuesCard(queues), statusCard(games.statuses), upcomingCard(games), workersCard(workers)),
    ],
  };
}
