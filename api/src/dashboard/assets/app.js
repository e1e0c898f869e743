// Turns the address into a page. All that a page shows follows from its address, so any view can
// be bookmarked or pasted into a chat.

import { ApiError } from "./api.js";
import { show } from "./live.js";
import { auditPage } from "./pages/audit.js";
import { gamePage } from "./pages/game.js";
import { gamesPage } from "./pages/games.js";
import { jobPage } from "./pages/job.js";
import { jobsPage } from "./pages/jobs.js";
import { overviewPage } from "./pages/overview.js";
import { rolloutPage, rolloutsPage } from "./pages/rollouts.js";
import { versionsPage } from "./pages/versions.js";
import { session } from "./session.js";
import { enter, resumeSession, signInPage } from "./sign-in.js";

const ROUTES = [
  [/^\/?$/, overviewPage],
  [/^\/jobs$/, jobsPage],
  [/^\/jobs\/(\w[\w.-]*)$/, jobPage],
  [/^\/games$/, gamesPage],
  [/^\/games\/(\w[\w.-]*)$/, gamePage],
  [/^\/versions$/, versionsPage],
  [/^\/rollouts$/, rolloutsPage],
  [/^\/rollouts\/(\w+)$/, rolloutPage],
  [/^\/audit$/, auditPage],
];

const missingPage = () => ({
  title: "No such page",
  load: () => Promise.reject(new ApiError(404, "The dashboard has no page at this address.")),
});

const main = document.querySelector("main");
let shownPath;

/** Stands in for a page until the server has said who this is, and so waits out an outage. */
const startPage = {
  title: "Connecting",
  load: async () => ((await resumeSession()) ? openPages() : askToSignIn()),
};

function openPages() {
  main.replaceChildren();
  route();
}

function askToSignIn(reason) {
  enter(null);
  document.querySelector("dialog")?.close();
  main.replaceChildren();
  show(signInPage(reason, openPages));
}

async function route() {
  if (!session) return;
  const [, path, search] = location.hash.match(/^#?([^?]*)(.*)$/s);
  const [pattern, page] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [/^/, missingPage];
  const params = Object.fromEntries(new URLSearchParams(search));
  for (const link of document.querySelectorAll(".top nav a")) {
    link.ariaCurrent = link.hash === `#/${path.split("/")[1] ?? ""}` ? "page" : null;
  }
  // A change of filter keeps the page, and with it the focus.
  if (shownPath !== undefined && shownPath !== path) {
    main.replaceChildren();
    main.focus({ preventScroll: true });
    document.querySelector("dialog")?.close();
  }
  if (shownPath !== path || params.page_token) scrollTo(0, 0);
  shownPath = path;
  await show(page({ id: path.match(pattern)[1], params }));
}

function switchTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (localStorage.theme || system) === "dark" ? "light" : "dark";
  // Choosing the system's theme goes back to following the system.
  localStorage.theme = document.documentElement.dataset.theme = next === system ? "" : next;
}

addEventListener("hashchange", route);
addEventListener("signedout", () => session && askToSignIn("Your sign-in has ended."));
addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.closest("input:not([type=checkbox]), dialog")) return;
  event.preventDefault();
  search.select();
});
document.getElementById("skip").onclick = () => main.focus();
document.getElementById("theme").onclick = switchTheme;
show(startPage);
document.documentElement.dataset.theme = localStorage.theme ?? "";
