// Why a game is not moving, and what would get it moving.

import { h } from "../dom.js";
import { when } from "../widgets.js";

/** These causes have a card or a notice of their own on the game's page, with more to say. */
const TOLD_ELSEWHERE = ["given_up", "unreadable", "ended"];

/**
 * Every second part of a remedy is a command.
 * @param {string} remedy
 */
const withCommands = (remedy) => remedy.split("`").map((part, place) => (place % 2 ? h("code", part) : part));

/** @param {{cause: string, routine: boolean, message: string, until: ?string, remedy: ?string}} diagnosis */
export const diagnosisNotice = ({ cause, routine, message, until, remedy }) =>
  !TOLD_ELSEWHERE.includes(cause) &&
  h("p.notice", { "data-key": "diagnosis", "aria-label": "Right now", class: routine ? "" : "warn" },
    h("strong", h("bdi", message)),
    until && [" The wait ends ", when(until), "."],
    remedy && [" ", withCommands(remedy)],
  );
