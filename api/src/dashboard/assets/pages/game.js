// One game. Its feed brings each turn at once; a slower poll covers what has no event.

import { holdGame, releaseGame } from "../actions/deadlines.js";
import { forceTurn, restartGame, stopGame } from "../actions/games.js";
import { retryJobs } from "../actions/jobs.js";
import { canPatch, patchGame } from "../actions/patch.js";
import { handOver, moveEngine, purgeGame } from "../actions/repairs.js";
import { reschedule } from "../actions/reschedule.js";
import { figures, get, getAll, path } from "../api.js";
import { h } from "../dom.js";
import { gameFeed } from "../feed.js";
import { count, label, number } from "../format.js";
import { redraw, refresh } from "../live.js";
import { badge, button, card, empty, errorText, facts, gameBadge, heading, healthBadge, holdBadge, isRecovering, jobLink, link, moment, none, recoveryBadge, table, unreadableNotice, viewButton, when } from "../widgets.js";
import { OPERATION_COLUMNS } from "./audit.js";
import { holdNotice, nextTurn, readyCount } from "./deadline.js";
import { diagnosisNotice } from "./diagnosis.js";
import { JOB_COLUMNS } from "./jobs.js";
import { gameSnapshots } from "./snapshots.js";

const HISTORY_ROWS = 10;
const MOST_HISTORY_ROWS = 1000;
const OUTPUT_LINES = 50;

const HISTORY = OPERATION_COLUMNS.filter((column) => column.title !== "Of");

export function gamePage({ id }) {
  const feed = gameFeed(id, refresh);
  const route = path`/runtimes/${id}`;
  const output = engineOutput(route);
  const snapshots = gameSnapshots(route);
  let historyRows = HISTORY_ROWS;
  let exists = true;

  async function load() {
    if (exists) feed.open();
    exists = false;
    const [game, players, history, { jobs }, clock, diagnosis] = await Promise.all([
      get(route),
      getAll(`${route}/players`, "players"),
      get(`${route}/operations`, { page_size: historyRows }),
      get("/jobs", { game_id: id, page_size: 5 }),
      figures("clock", { game_id: id }),
      get(`${route}/diagnosis`),
    ]);
    exists = true;
    output.read();
    snapshots.read();
    const failed = game.status === "generation_failed" && !isRecovering(game) && (await failedTurn(id));
    return { game, players, history, jobs, failed, clock, diagnosis };
  }

  function showOlder() {
    historyRows = Math.min(historyRows * 5, MOST_HISTORY_ROWS);
    refresh();
  }

  const view = ({ game, players, history, jobs, failed, clock, diagnosis }) => [
    h("p.crumbs", link("games", {}, "Games"), ` / ${id}`),
    heading(id, gameBadge(game.status), holdBadge(game), recoveryBadge(game), clock && clockBadges(clock), actions(game)),
    unreadableNotice(game, "Until the row is mended, the game can only be stopped."),
    holdNotice(game),
    game.recovery && recoveryCard(game),
    failed && !game.recovery?.gave_up && failureCard(game, failed),
    snapshots.offer(game),
    h("section.card.summary", summary(game)),
    diagnosisNotice(diagnosis),
    h("div.split",
      h("div.stack",
        output.lastExit(),
        card("Players", h("span.muted", count(players.length, "player"), " ", canPatch(game) && button("Hand over", () => handOver(game, players), { class: "small" })), playerTable(players)),
        card("History", null,
          history.operations.length ? table(HISTORY, history.operations, (row) => row.id) : empty("Nothing has happened yet"),
          history.next_page_token && historyRows < MOST_HISTORY_ROWS && h("div.pager", viewButton("Show older", showOlder)),
        ),
        output.latest(),
      ),
      h("div.stack",
        card("Latest jobs", link("jobs", { game_id: id }, "See all"),
          jobs.length ? table([JOB_COLUMNS.id, JOB_COLUMNS.state], jobs, (job) => job.id) : empty("No recent jobs"),
        ),
        card("Details", canPatch(game) && button("Move", () => moveEngine(game), { class: "small" }), details(game)),
        snapshots.card(game),
      ),
    ),
  ];

  return { title: id, load, view, interval: 5000, rest: feed.close };
}

/** The job that left the game without its turn: it failed, or was cancelled between attempts. */
async function failedTurn(game_id) {
  const { jobs } = await get("/jobs", { game_id, kind: "turn_generation", page_size: 10 });
  const job = jobs.find(({ attempts }) => attempts.length);
  return job?.finished_at && job.error_code && job;
}

const clockBadges = ({ paused, time_scale }) => [
  paused && badge("paused by a debugger", "warn"),
  time_scale !== 1 && badge(`time scale ×${time_scale}`, "warn"),
];

function actions(game) {
  const action = (text, run, allowed, look) =>
    button(text, () => run(game), { class: look, disabled: !allowed, title: !allowed && `Not possible in status “${label(game.status)}”` });
  // A finished game's engine still serves its reports.
  const hasEngine = canPatch(game) || game.status === "finished";
  return h("div.actions",
    action("Force turn", forceTurn, ["running", "generation_failed"].includes(game.status) || (canPatch(game) && game.engine_health === "wrong_turn")),
    action("Reschedule", reschedule, canPatch(game)),
    game.hold ? action("Release", releaseGame, true) : action("Hold", holdGame, !["stopped", "finished"].includes(game.status)),
    action("Patch", patchGame, canPatch(game)),
    action("Restart", restartGame, hasEngine),
    action("Stop", stopGame, hasEngine, "danger"),
    ["stopped", "finished"].includes(game.status) && action("Purge", purgeGame, true, "danger"),
  );
}

const failureCard = (game, job) =>
  h("section.card.alarm", { "data-key": "failure" },
    h("article.failure",
      h("div.cause",
        h("h3", `Turn ${game.current_turn + 1} failed on engine ${job.engine_version} `, h("code.chip", job.error_code)),
        errorText(job.error_message),
        h("p.muted", "It failed ", when(job.finished_at), ", and the game waits. A retry generates the turn and keeps the schedule."),
      ),
      h("div.actions", jobLink(job.id, "See the job"), button("Retry turn", () => retryJobs([job]), { class: "primary" })),
    ),
  );

function recoveryCard(game) {
  const { restarts, next_at, gave_up, reason, down_since } = game.recovery;
  const restarted = restarts ? `It was restarted ${count(restarts, "time")}.` : "It has not been restarted yet.";
  if (!gave_up) {
    // An engine that is back without its save has not recovered.
    if (!down_since && game.engine_health !== "healthy") return false;
    const state = down_since
      ? [h("strong", "Recovering. "), "The engine went down ", when(down_since), `. ${restarted}`, next_at && [" Next try: ", when(next_at), "."]]
      : [h("strong", "Recovered. "), `The engine answers again. ${restarted}`];
    return h("p.notice", { "data-key": "recovery", role: "status", "aria-label": "Recovery", class: down_since ? "warn" : "good" }, state);
  }
  return h("section.card.alarm", { "data-key": "recovery", "aria-label": "Recovery" },
    h("article.failure",
      h("div.cause",
        h("h3", `Recovery gave up after ${count(restarts, "restart")}`),
        errorText(reason),
        h("p.muted", "Nothing more happens by itself. Mend the cause, then restart or patch the game."),
      ),
      h("div.actions", button("Restart again", () => restartGame(game), { class: "primary" })),
    ),
  );
}

/** What the engine wrote. It is read apart from the rest, so that a slow Runtime Manager holds up nothing else. */
function engineOutput(route) {
  let logs, problem, reading;
  const text = (output) => (output.trim() ? h("pre.error.output", { tabindex: 0 }, h("span", output.trimEnd())) : empty("No output"));
  const exitCard = ({ cause, exit_code, ended_at, output }) =>
    card("Last engine death", h("span.muted", label(cause), exit_code !== null && `, exit code ${exit_code}`, " · ", when(ended_at)), text(output));
  return {
    async read() {
      if (reading) return;
      reading = true;
      try {
        [logs, problem] = [await get(`${route}/logs`, { tail: OUTPUT_LINES }), null];
      } catch (error) {
        problem = error.message;
      }
      reading = false;
      redraw();
    },
    lastExit: () => logs?.last_exit && exitCard(logs.last_exit),
    // While the engine is dead, its output is that of its death.
    latest: () =>
      problem
        ? card("Engine output", null, empty("Not available", problem))
        : logs && logs.output !== logs.last_exit?.output && card("Engine output", h("span.muted", `the last ${OUTPUT_LINES} lines`), text(logs.output)),
  };
}

const summary = (game) =>
  facts({
    Turn: number(game.current_turn),
    [game.status === "generation_failed" ? "Next turn was due" : "Next turn"]: nextTurn(game),
    Schedule: [h("code", game.turn_schedule), game.early_turns && h("small", "Early turns: ", readyCount(game).toLowerCase())],
    Engine: link("games", { engine_version: game.current_engine_version }, game.current_engine_version),
    Health: healthBadge(game.engine_health),
  });

const details = (game) =>
  facts({
    Image: h("code", game.current_image_ref),
    Endpoint: h("code", game.engine_endpoint),
    Registered: moment(game.created_at),
    ...(game.stopped_at && { Stopped: moment(game.stopped_at) }),
    ...(game.finished_at && { Finished: moment(game.finished_at) }),
  });

function playerTable(players) {
  if (!players.length) return empty("No players yet", "They appear once the engine has set up the game.");
  const max = Math.max(1, ...players.map((player) => player.population));
  const columns = [
    { title: "Race", class: "lead", cell: (player) => [h("bdi.name", player.race_name), player.banished_at && [" ", badge("banished")], player.ready && [" ", badge("ready", "good")]] },
    { title: "User", cell: (player) => h("bdi.name", player.user_id) },
    { title: "Planets", class: "number", cell: (player) => (player.planets ? number(player.planets) : none("0")) },
    { title: "Population", class: "number", cell: (player) => number(player.population) },
    { class: "share", cell: (player) => h("progress", { value: player.population, max, "aria-hidden": "true" }) },
  ];
  return table(columns, players.toSorted((a, b) => b.population - a.population), (player) => player.user_id);
}
