// The registry of engine versions.

import { startRollout } from "../actions/rollouts.js";
import { figures, getAll, path, send } from "../api.js";
import { act, ask, field, toast } from "../dialog.js";
import { h } from "../dom.js";
import { newestFirst, number } from "../format.js";
import { badge, button, empty, heading, link, none, table, when } from "../widgets.js";

const COLUMNS = [
  { title: "Version", class: "lead", cell: (row) => h("strong", row.version) },
  { title: "Status", cell: (row) => badge(row.status) },
  { title: "Image", class: "full", cell: (row) => h("code", row.image_ref) },
  { title: "Live games", class: "number", cell: (row) => (row.games ? link("games", { engine_version: row.version }, number(row.games)) : none("0")) },
  { title: "Added", class: "time", cell: (row) => when(row.created_at) },
  { class: "full", cell: actions },
];

export const versionsPage = () => ({
  title: "Engine versions",
  load: () => Promise.all([getAll("/engine-versions", "versions"), figures("versions")]),
  view([versions, { live_games }]) {
    const rows = versions.sort(newestFirst).map((row) => ({ ...row, games: live_games[row.version] ?? 0 }));
    return [
      heading("Engine versions", button("Add version", addVersion, { class: "primary" })),
      h("section.card.list",
        rows.length ? table(COLUMNS, rows, (row) => row.version) : empty("No engine versions yet", "A game can only be registered on a version that is listed here."),
      ),
    ];
  },
});

function actions({ version, status, games }) {
  const [verb, next] = status === "active" ? ["Deprecate", "deprecated"] : ["Reactivate", "active"];
  const toggle = () =>
    act(async () => {
      const route = path`/engine-versions/${version}`;
      await (next === "active" ? send("PATCH", route, { status: next }) : send("DELETE", route));
      toast("good", `Version ${version} is ${next}.`, next === "deprecated" && " Its games play on, and no other can move to it.");
    });
  return h("div.actions",
    games > 0 && button("Patch games…", () => startRollout(version), { class: "small" }),
    button(verb, toggle, { class: "small", "data-key": "toggle" }),
  );
}

function addVersion() {
  const input = (name, placeholder) => h("input.code", { name, placeholder, required: true, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  ask({
    title: "Add an engine version",
    body: [field("Version", input("version", "1.4.3")), field("Image", input("image_ref", "galaxy/game:1.4.3"))],
    confirm: "Add",
    async run({ version, image_ref }) {
      const added = await send("POST", "/engine-versions", { version: version.trim(), image_ref: image_ref.trim() });
      toast("good", `Added version ${added.version}.`);
    },
  });
}
