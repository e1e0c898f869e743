// Rollouts: the list, and one with its progress, its games and its actions.

import { rolloutActions } from "../actions/rollouts.js";
import { get, path } from "../api.js";
import { shareBar } from "../charts.js";
import { h } from "../dom.js";
import { count, label, number, sum } from "../format.js";
import { filteredList } from "../lists.js";
import { badge, button, card, empty, errorLine, errorText, facts, gameLink, heading, jobLink, link, moment, none, table, tone, unreadableNotice, when } from "../widgets.js";

const GAME_STATES = ["pending", "patched", "proven", "failed", "reverted"];
const ROLLOUTS_PER_PAGE = 10;

const rolloutLink = ({ id }, text) => h("a", { href: path`#/rollouts/${id}` }, text);
const parts = ({ counts }) => GAME_STATES.map((status) => ({ status, value: counts[status], tone: tone(status) }));
const tally = (rollout) => parts(rollout).filter(({ value }) => value).map(({ status, value }) => `${number(value)} ${status}`).join(", ") || "No games";

const ROLLOUT_COLUMNS = [
  { title: "Rollout", class: "lead", cell: (row) => rolloutLink(row, `#${row.id}: ${row.from} to ${row.to}`) },
  { title: "State", cell: (row) => badge(row.state) },
  { title: "Games", class: "full", cell: tally },
  { title: "Started", class: "time", cell: (row) => when(row.created_at) },
];

const GAME_COLUMNS = [
  { title: "Game", class: "lead", cell: (row) => gameLink(row.game_id) },
  { title: "State", cell: (row) => [badge(row.state), row.canary && [" ", badge("canary", "idle")]] },
  { title: "Patch", cell: (row) => (row.job_id ? jobLink(row.job_id) : none()) },
  { title: "Cause", class: "wide", cell: errorLine },
];

export function rolloutsPage({ params }) {
  const list = filteredList("rollouts", params, []);
  const advice = ["To move all games on a version to another, choose “Patch games…” under ", link("versions", {}, "Versions"), "."];
  return {
    title: "Rollouts",
    load: () => get("/rollouts", { ...list.request, page_size: ROLLOUTS_PER_PAGE }),
    view: ({ rollouts, next_page_token }) => [
      heading("Rollouts"),
      h("section.card.list", rollouts.length ? table(ROLLOUT_COLUMNS, rollouts, (row) => row.id) : empty("No rollouts yet", advice), list.pager(next_page_token)),
    ],
  };
}

export function rolloutPage({ id, params }) {
  const list = filteredList(`rollouts/${id}`, params, ["state"]);
  const games = path`/rollouts/${id}/games`;
  return {
    title: `Rollout #${id}`,
    load: () => Promise.all([get(path`/rollouts/${id}`), get(games, { state: "failed", page_size: 10 }), get(games, list.request)]),
    view: ([rollout, failed, page]) => [
      h("p.crumbs", link("rollouts", {}, "Rollouts"), ` / #${rollout.id}`),
      heading(`${rollout.from} to ${rollout.to}`, badge(rollout.state), h("div.actions", rolloutActions(rollout).map(([text, run]) => button(text, run)))),
      unreadableNotice(rollout, "Until the row is mended, the rollout stands still."),
      failuresCard(rollout, failed.games),
      h("div.split", progressCard(rollout), settingsCard(rollout)),
      h("section.card.list", { "data-key": "games" },
        list.tabs("state", GAME_STATES),
        page.games.length ? table(GAME_COLUMNS, page.games, (row) => row.game_id) : empty("No such games"),
        list.pager(page.next_page_token),
      ),
    ],
  };
}

/** A line on the overview for each rollout that has not ended. */
export const liveRolloutNotices = (rollouts) =>
  rollouts.map((rollout) =>
    h("p.notice", { class: tone(rollout.state), "data-key": `rollout ${rollout.id}` },
      h("strong", `The rollout from ${rollout.from} to ${rollout.to} is in the state ${rollout.state}. `),
      rolloutLink(rollout, `See rollout #${rollout.id}`),
    )
  );

function failuresCard({ halt_reason, counts }, games) {
  if (!halt_reason && !games.length) return false;
  const failure = (game) =>
    h("article.failure", { "data-key": game.game_id },
      h("div.cause", h("h3", gameLink(game.game_id), " ", h("code.chip", game.error_code)), errorText(game.error_message)),
    );
  const reason = halt_reason && h("article.failure", { "data-key": "halt reason" }, h("div.cause", h("h3", "Why it halted"), errorText(halt_reason)));
  const list = card("Failures", h("span.muted", count(counts.failed, "game")), reason, games.map(failure));
  list.classList.add("alarm");
  return list;
}

function progressCard(rollout) {
  const all = parts(rollout);
  const total = sum(all.map(({ value }) => value));
  const line = ({ status, value, tone }) =>
    h("li", { class: value ? tone : "zero" }, link(`rollouts/${rollout.id}`, { state: status }, h("span", label(status)), h("strong", number(value))));
  return card("Progress", h("span.muted", count(total, "game")), h("p.figure", waitsFor(rollout)), total > 0 && shareBar(all), h("ul.legend", all.map(line)));
}

function waitsFor({ state, waiting_for: { patches, first_turns, next_turn_at } }) {
  if (state === "canary" && first_turns) {
    return [`Waiting for ${first_turns} ${first_turns === 1 ? "canary" : "canaries"}`, next_turn_at && ["; the nearest turn is ", when(next_turn_at)]];
  }
  if (patches) return `Patching ${count(patches, "game")}`;
  if (state === "canary") return "Waiting for a game that can be a canary, and whose turn is not too near";
  if (["rolling", "reverting"].includes(state)) return "Waiting for games whose turn is near or under way, or that are recovering";
  if (["paused", "halted"].includes(state)) return "Waiting for an operator";
  return first_turns ? `Watching the first turn of ${count(first_turns, "game")}` : "Nothing is left to do";
}

const settingsCard = (rollout) =>
  card("Details", null,
    facts({
      Image: h("code", rollout.image_ref),
      Settings: `${rollout.canary} as canaries, ${rollout.batch_size} at a time, ${count(rollout.max_failures, "failure")} allowed`,
      "Failed turns": rollout.retry_failed ? "Tried again" : "Left as they are",
      Started: moment(rollout.created_at),
      Finished: moment(rollout.finished_at),
    }),
  );
