// Filters and paging, both kept in the address.

import { query } from "./api.js";
import { h } from "./dom.js";
import { label } from "./format.js";
import { empty, link, select } from "./widgets.js";

const PAGE_SIZE = 50;

/** The parts of a filtered list at `#/{page}`. Parameters other than `names` are ignored. */
export function filteredList(page, params, names) {
  const filter = Object.fromEntries(names.map((name) => [name, params[name] ?? ""]));
  const address = (change) => `#/${page}${query({ ...filter, ...change })}`;
  const isFiltered = Object.values(filter).some(Boolean);
  const clear = () => link(page, {}, "Clear filters");

  const change = (name, value) => location.assign(address({ [name]: value }));

  return {
    filter,
    change,
    isFiltered,
    request: { ...filter, page_size: PAGE_SIZE, page_token: params.page_token },

    tabs(name, values) {
      const tab = (value) =>
        h("a", { href: address({ [name]: value }), "aria-current": filter[name] === value && "true" }, value ? label(value) : "All");
      return h("nav.tabs", { "aria-label": label(name) }, ["", ...values].map(tab));
    },

    search(name, text) {
      const oninput = ({ target }) => {
        // Replacing keeps each keystroke out of the history.
        filter[name] = target.value.trim();
        location.replace(address());
      };
      return h("input", { type: "search", name, value: filter[name], placeholder: text, "aria-label": text, autocomplete: "off", autocapitalize: "off", spellcheck: "false", oninput });
    },

    choice(name, noun, values, text = String) {
      const onchange = ({ target }) => change(name, target.value);
      const choices = [...new Set([...values, filter[name]])].filter(Boolean).map((value) => [value, text(value)]);
      return select({ name, "aria-label": label(noun), onchange }, [["", `Any ${noun}`], ...choices], filter[name]);
    },

    bar: (...controls) => h("div.filters", { role: "search" }, controls, isFiltered && clear()),

    noMatch: (noun, reason = "Try a wider filter.") => empty(`No ${noun} match`, reason, clear()),

    pager: (next) =>
      Boolean(params.page_token || next) &&
      h("nav.pager", { "aria-label": "Pages" },
        params.page_token && h("a.button", { href: address(), "data-key": "first" }, "First page"),
        next && h("a.button", { href: address({ page_token: next }) }, "Next page"),
      ),
  };
}
