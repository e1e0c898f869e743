// The pieces that pages are made of.

import { path, query } from "./api.js";
import { h } from "./dom.js";
import { label, relative, stamp } from "./format.js";
import { mayChange } from "./session.js";

const TONES = {
  good: ["succeeded", "success", "active", "healthy", "proven"],
  busy: ["running", "generation_in_progress", "starting", "canary", "rolling", "reverting", "patched"],
  warn: ["retrying", "engine_unreachable", "paused", "deprecated"],
  bad: ["failed", "failure", "generation_failed", "banished", "halted"],
  done: ["finished", "reverted"],
};

export const tone = (state) => Object.keys(TONES).find((tone) => TONES[tone].includes(state)) ?? "idle";
/** A running game is at rest, unlike a running job. */
export const gameTone = (status) => (status === "running" ? "good" : tone(status));

export const badge = (state, shade = tone(state)) => h("span.badge", { class: shade }, label(state));
export const gameBadge = (status) => badge(status, gameTone(status));
export const isRecovering = ({ recovery }) => Boolean(recovery?.down_since) && !recovery.gave_up;
export const recoveryBadge = (game) => (game.recovery?.gave_up ? badge("recovery gave up", "bad") : isRecovering(game) && badge("recovering", "busy"));
export const holdBadge = ({ hold }) => hold && badge("held", "warn");
export const unreadableBadge = ({ unreadable }) => unreadable && badge("unreadable", "bad");
export const unreadableNotice = ({ unreadable }, remedy) =>
  unreadable && h("p.notice.bad", { "data-key": "unreadable" }, h("strong", `This release cannot read ${unreadable.join(", ")}. `), `What is shown for that is a placeholder. ${remedy}`);
export const healthBadge = (health) => (health ? badge(health, health === "healthy" ? "good" : "warn") : none("No report"));

export const none = (text = "–") => h("span.muted", text);
export const when = (time) => (time ? h("time", { datetime: time, title: stamp(time) }, relative(time)) : none());
export const moment = (time) => (time ? [when(time), h("small", stamp(time))] : none());

export const link = (page, params, ...content) => h("a", { href: `#/${page}${query(params)}` }, content);
export const gameLink = (id) => h("a.name", { href: path`#/games/${id}` }, id);
export const jobLink = (id, text = `#${id}`) => h("a", { href: path`#/jobs/${id}` }, text);

/** A button that changes only what is shown. */
export const viewButton = (text, onclick, attributes) =>
  h("button", { type: "button", "data-key": text, onclick, ...attributes }, text);

/** A button for an action. A viewer gets none. */
export const button = (...parts) => mayChange() && viewButton(...parts);

export const heading = (title, ...rest) => h("div.heading", h("h1", title), rest);

export const card = (title, aside, ...content) =>
  h("section.card", { "data-key": title, "aria-label": title }, h("header", h("h2", title), aside), content);

export const empty = (title, ...lines) => h("div.empty", h("strong", title), lines.map((line) => h("p", line)));

export const facts = (entries) =>
  h("dl.facts", Object.entries(entries).map(([name, value]) => h("div", h("dt", name), h("dd", value))));

/** An error in full. It can scroll, so the keyboard must be able to reach it. */
export const errorText = (message) => h("pre.error", { tabindex: 0 }, message);

/** An error on one line. */
export const errorLine = ({ error_code, error_message }) =>
  error_code && h("span.error-line", { title: error_message }, h("code", error_code), " ", error_message);

/** A column is `{title, cell, class?, head?}`. On a phone each row becomes a block of labelled values. */
export function table(columns, rows, key) {
  const head = columns.map((column) => h("th", { scope: "col", class: column.class }, column.head ?? column.title));
  const cells = (row) => columns.map((column) => h("td", { class: column.class, "data-label": column.title }, column.cell(row)));
  const body = rows.map((row) => h("tr", { "data-key": key(row) }, cells(row)));
  return h("div.table", h("table", h("thead", h("tr", head)), h("tbody", body)));
}

/** `choices` are `[value, text]`. */
export const select = (attributes, choices, chosen) =>
  h("select", attributes, choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
