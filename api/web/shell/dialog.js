// Modal dialogs. Each resolves with null if it is cancelled or its page is left.
//
//   await dialog({ title, body: [field(...)], action: "Save", submit: (form) => api.post(...) })
//   await askReason("Why is the mass being changed?")     the text
//   await confirmAction("Cancel this run?", "Cancel run")  true
//
// `dialog` resolves with what `submit` gives, or true. If `submit` throws, the message is shown
// and the dialog stays open with what was typed. With no `action` there is only a Close button.

import { fill, h } from "./dom.js";
import { field, notice } from "./ui.js";

export function dialog({ title, body, action, submit = () => true, width }) {
  const problem = h("div", { role: "alert", hidden: true });
  const accept = action && h("button.primary", action);
  const cancel = h("button", { type: "button", onclick: () => element.close() }, action ? "Cancel" : "Close");
  const form = h("form.stack", { onsubmit }, h("h2", title), body, problem, h("div.actions", cancel, accept));
  const element = h("dialog", { "aria-label": title, style: width && { "--width": width } }, form);
  let result = null;

  async function onsubmit(event) {
    event.preventDefault();
    if (!accept) return;
    accept.disabled = true;
    try {
      result = (await submit(form)) ?? true;
      element.close();
    } catch (error) {
      fill(problem, notice("fail", error.message)).hidden = false;
    } finally {
      accept.disabled = false;
    }
  }

  document.body.append(element);
  element.showModal();
  const close = () => element.close();
  window.addEventListener("hashchange", close);
  return new Promise((resolve) => {
    element.addEventListener("close", () => {
      window.removeEventListener("hashchange", close);
      element.remove();
      resolve(result);
    });
  });
}

export const reasonInput = (attributes) =>
  h("input", { required: true, maxlength: 1000, pattern: ".*\\S.*", ...attributes });

export function askReason(title, { message, action = "Save" } = {}) {
  const input = reasonInput({ autofocus: true });
  const body = [message && h("p", message), field("Reason", input, "It stays in the record.")];
  return dialog({ title, body, action, submit: () => input.value.trim() });
}

export const confirmAction = (title, action, message) => dialog({ title, action, body: message && h("p", message) });
