// Asking before an action, and telling how it went.

import { h, morph } from "./dom.js";
import { refresh } from "./live.js";
import { viewButton } from "./widgets.js";

const TOAST_MS = 8000;

/** Bad news stays until it is dismissed. */
export function toast(tone, ...content) {
  const dismiss = viewButton("×", () => note.remove(), { class: "plain", "aria-label": "Dismiss" });
  const note = h("div.toast", { class: tone }, h("p", content), dismiss);
  document.getElementById("toasts").append(note);
  if (tone !== "bad") setTimeout(() => note.remove(), TOAST_MS);
  return note;
}

/** Runs an action that needs no question. */
export async function act(work) {
  try {
    await work();
  } catch (error) {
    toast("bad", error.message);
  }
  refresh();
}

/**
 * Opens a dialog. `run` gets the form's values and a function that shows progress. If it throws,
 * the dialog stays open with the message, and with all that was typed.
 */
export function ask({ title, body, confirm, danger, run }) {
  const status = h("div.status", { role: "alert" });
  const close = viewButton(confirm ? "Go back" : "Close", () => dialog.close());
  const submit = confirm && h("button", { class: danger ? "danger solid" : "primary" }, confirm);
  let running = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (running) return;
    submit.ariaDisabled = running = true;
    close.textContent = "Hide";
    morph(status);
    try {
      await run(Object.fromEntries(new FormData(event.target)), (...progress) => morph(status, progress));
      dialog.close();
    } catch (error) {
      if (dialog.open) morph(status, h("p.refusal", error.message));
      else toast("bad", error.message);
    }
    submit.ariaDisabled = running = false;
    close.textContent = "Go back";
    refresh();
  }

  // The first control takes the focus. Without a field that is "Go back", so a stray Enter is safe.
  const form = h("form", { onsubmit }, h("h2", title), body, status, h("footer", close, submit));
  const dialog = h("dialog", { "aria-label": title }, form);
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

export const field = (name, control, hint) => h("label.field", h("span", name), control, hint && h("small", hint));

export const progress = (text, value, max) => [h("progress", { value, max }), h("small", `${text} ${value} of ${max}`)];
