// Numbers, times and names as people read them. Times are in UTC, like schedules and logs.

import { now } from "./api.js";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

export const number = (value) => whole.format(value);
export const compact = (value) => short.format(value);
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
export const sum = (values) => values.reduce((total, value) => total + value, 0);

const NAMES = { turn_generation: "Turn", register_runtime: "Registration", force_next_turn: "Forced turn", admin_rest: "Operator", lobby_internal: "Lobby", gateway_player: "Player" };

/** `generation_failed` becomes `Generation failed`. */
export const label = (name) =>
  Object.hasOwn(NAMES, name) ? NAMES[name] : name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");

export function duration(ms) {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 9950) return `${Number((ms / 1000).toFixed(1))} s`;
  return span(Math.round(ms / 1000));
}

export function size(bytes) {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 3);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

/** In the two largest units. */
function span(seconds) {
  const parts = [
    [Math.floor(seconds / 86400), "d"],
    [Math.floor(seconds / 3600) % 24, "h"],
    [Math.floor(seconds / 60) % 60, "min"],
    [seconds % 60, "s"],
  ];
  const first = parts.findIndex(([amount]) => amount);
  const shown = parts.slice(first, first + 2).filter(([amount]) => amount);
  return shown.map((part) => part.join(" ")).join(" ");
}

export function relative(time) {
  const ahead = Math.round((new Date(time) - now()) / 1000);
  const seconds = Math.abs(ahead);
  if (seconds === 0) return "now";
  const text = span(seconds < 60 ? seconds : seconds - (seconds % 60));
  return ahead > 0 ? `in ${text}` : `${text} ago`;
}

export const clock = (time) => new Date(time).toISOString().slice(11, 19);
export const minute = (time) => clock(time).slice(0, 5);
export const dayAndMinute = (time) => `${new Date(time).toUTCString().slice(5, 11)} ${minute(time)}`;
export const stamp = (time) => `${new Date(time).toISOString().slice(0, 10)} ${clock(time)} UTC`;

/** Orders engine versions, newest first; a release comes before its pre-releases. */
export function newestFirst(a, b) {
  const key = ({ version }) => version.replace(/\+.*/, "").replace(/^([\d.]+)$/, "$1-zzzz");
  return key(b).localeCompare(key(a), "en", { numeric: true });
}
