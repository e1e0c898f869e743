// The sign-in page, and the top bar's name and sign-out button.

import { requestSession } from "./api.js";
import { toast } from "./dialog.js";
import { h, morph } from "./dom.js";
import { session, setSession } from "./session.js";
import { viewButton } from "./widgets.js";

/** Asks the server who this is, and says whether the dashboard may be shown. */
export async function resumeSession() {
  try {
    enter(await requestSession("GET"));
  } catch (error) {
    if (error.status !== 401 && error.status !== 403) throw error;
    enter(null);
  }
  return Boolean(session);
}

export function enter(value) {
  setSession(value);
  document.body.classList.toggle("signed-out", !value);
  morph(document.getElementById("account"), value?.name && [h("span.name", `${value.name} · ${value.role}`), viewButton("Sign out", signOut, { class: "small" })]);
}

async function signOut() {
  try {
    await requestSession("DELETE");
    // Nothing that was read stays in the page.
    location.reload();
  } catch (error) {
    toast("bad", error.message);
  }
}

/** `done` runs after a sign-in. The form is built once, so that a redraw keeps what was typed. */
export function signInPage(reason, done) {
  const status = h("div.status", { role: "alert" }, reason && h("p.refusal", reason));
  const token = h("input.code", { name: "token", type: "password", required: true, autocomplete: "current-password", autofocus: true });

  async function onsubmit(event) {
    event.preventDefault();
    try {
      const given = token.value.trim();
      if (!/^[!-~]+$/.test(given)) throw new Error("Paste the token alone. It is one word, and not its line in the tokens file.");
      enter(await requestSession("POST", { Authorization: `Bearer ${given}` }));
      if (!(await resumeSession())) throw new Error("The token is good, but this browser did not keep the cookie.");
      done();
    } catch (error) {
      morph(status, h("p.refusal", error.message));
    }
  }

  const form = h("form.card.sign-in", { onsubmit },
    h("h1", "Sign in"),
    h("label.field", h("span", "Token"), token, h("small", "That of a viewer or an operator, from ", h("code", "gamemaster tokens new"), ".")),
    status,
    h("button.primary", "Sign in"),
  );
  return { title: "Sign in", load: () => Promise.resolve(true), view: () => form };
}
