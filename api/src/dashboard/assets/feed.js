// A game's event feed. An event only says "read again", so a missed one costs nothing.

import { REST, path } from "./api.js";

const TYPES = ["game_state", "runtime_snapshot_update", "game_finished", "player_banished", "deadline_changed", "turn_rolled_back", "player_replaced"];

export function gameFeed(id, onEvent) {
  let source;
  return {
    /** Does nothing while the feed is open. A browser gives up for good after an error status. */
    open() {
      if (document.hidden || (source && source.readyState !== EventSource.CLOSED)) return;
      source = new EventSource(REST + path`/games/${id}/events`);
      for (const type of TYPES) source.addEventListener(type, onEvent);
    },
    /** A browser has only six connections to a server, for all its tabs together. */
    close: () => source?.close(),
  };
}
