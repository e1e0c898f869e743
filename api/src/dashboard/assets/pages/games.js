// The game list.

import { postponeGames } from "../actions/deadlines.js";
import { get, getAll } from "../api.js";
import { h } from "../dom.js";
import { newestFirst, number } from "../format.js";
import { filteredList } from "../lists.js";
import { button, empty, gameBadge, gameLink, heading, healthBadge, holdBadge, none, recoveryBadge, table, unreadableBadge, when } from "../widgets.js";

export const STATUSES = ["running", "generation_in_progress", "generation_failed", "engine_unreachable", "starting", "stopped", "finished"];

const COLUMNS = [
  { title: "Game", class: "lead", cell: (game) => gameLink(game.game_id) },
  { title: "Status", cell: (game) => [gameBadge(game.status), " ", holdBadge(game), recoveryBadge(game), unreadableBadge(game)] },
  { title: "Turn", class: "number", cell: (game) => number(game.current_turn) },
  { title: "Next turn", class: "time", cell: (game) => when(!game.hold && game.next_generation_at) },
  { title: "Schedule", cell: (game) => h("code", game.turn_schedule) },
  { title: "Engine", cell: (game) => game.current_engine_version },
  { title: "Health", cell: ({ engine_health }) => (engine_health === "healthy" ? none("Healthy") : healthBadge(engine_health)) },
];

export const noGames = () =>
  empty("No games yet", ["A game appears once the Lobby registers it. The ", h("a", { href: "docs" }, "API docs"), " show how to do that by hand."]);

export function gamesPage({ params }) {
  const list = filteredList("games", params, ["status", "game_id_prefix", "engine_version"]);
  const frame = (versions, ...content) => [
    heading("Games", h("div.actions", button("Postpone turns", () => postponeGames(list.request)))),
    h("section.card.list",
      list.tabs("status", STATUSES),
      list.bar(
        list.search("game_id_prefix", "Search by the start of an id"),
        list.choice("engine_version", "engine", versions.sort(newestFirst).map(({ version }) => version)),
      ),
      content,
    ),
  ];
  const nothing = () => (list.isFiltered ? list.noMatch("games") : noGames());
  return {
    title: "Games",
    load: () => Promise.all([get("/runtimes", list.request), getAll("/engine-versions", "versions")]),
    view: ([{ runtimes, next_page_token }, versions]) =>
      frame(versions, runtimes.length ? table(COLUMNS, runtimes, (game) => game.game_id) : nothing(), list.pager(next_page_token)),
    refused: (error) => frame([], list.noMatch("games", error.message)),
  };
}
