// Who is at the bench: signing in by password or PIN, and the user's button in the header.
//
//   await signIn()    gives the user, once somebody has signed in; api.js calls it on a 401

import { api } from "./api.js";
import { dialog } from "./dialog.js";
import { fill, h, loadCss } from "./dom.js";
import { refresh } from "./router.js";
import { button, field, toast } from "./ui.js";

const KEYPAD = [..."123456789", "⌫", "0"];
let slot = null;
let asking = null;

const ask = () => api.get("/api/session", { signIn: false });
export const secretInput = (name, attributes) => h("input", { name, type: "password", ...attributes });
export const newPassword = (attributes) =>
  secretInput("password", { minlength: 8, autocomplete: "new-password", ...attributes });
export const newPin = () => secretInput("pin", { inputmode: "numeric", pattern: "[0-9]{4,8}", autocomplete: "off" });

/** A form's filled fields, by name. */
export const filled = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

export async function mountUser(element) {
  slot = element;
  const session = await ask().catch(() => null);
  if (session && !session.open) show(session.user);
}

export const signIn = () => (asking ??= untilSignedIn().finally(() => (asking = null)));
export const isSigningIn = () => asking !== null;
export const currentUser = async () => (await ask()).user ?? signIn();
export const signOut = () => api.delete("/api/session");

/** After signing out. The page is drawn again for whoever comes next. */
export async function changeUser() {
  await signIn();
  refresh();
}

async function untilSignedIn() {
  show(null);
  await loadCss(new URL("./session.css", import.meta.url));
  let user = null;
  while (!user) {
    const session = await ask();
    user = session.user ?? (await signInDialog(session.quick));
  }
  show(user);
  return user;
}

function show(user) {
  document.body.dataset.role = user?.role ?? "";
  fill(slot, user && button(user.name, () => account(user), "", { title: "Change user" }));
}

function signInDialog(quick) {
  const fields = h("div.stack");
  const byPassword = (name = "") => {
    fill(
      fields,
      field("Name", h("input", { name: "name", value: name, required: true, autocomplete: "username" })),
      field("Password", secretInput("password", { required: true, autocomplete: "current-password" })),
    )
      .querySelector("input")
      .focus();
  };
  const byPin = (name) => {
    const pin = newPin();
    const press = (key) => (pin.value = key === "⌫" ? pin.value.slice(0, -1) : pin.value + key);
    fill(
      fields,
      h("input", { type: "hidden", name: "name", value: name }),
      field(`PIN of ${name}`, pin),
      h(
        "div.keypad",
        KEYPAD.map((key) => h("button", { type: "button", onclick: () => press(key) }, key)),
      ),
      h("button", { type: "button", onclick: () => byPassword(name) }, "Use my password"),
    );
    pin.focus();
  };
  byPassword();
  const people = quick.map((name) => h("button", { type: "button", onclick: () => byPin(name) }, name));
  return dialog({
    title: "Sign in",
    body: [people.length > 0 && h("div.row", people), fields],
    action: "Sign in",
    submit: (form) => api.post("/api/session", filled(form), { signIn: false }),
  });
}

async function account(user) {
  const body = [h("p", `Signed in as ${user.role}.`), h("div.row", button("Change my password or PIN", changeSecrets))];
  if (await dialog({ title: user.name, body, action: "Sign out", submit: signOut })) await changeUser();
}

async function changeSecrets() {
  const body = [
    field("Current password", secretInput("current_password", { required: true, autocomplete: "current-password" })),
    field("New password", newPassword(), "At least 8 characters. Leave empty to keep it."),
    field("New PIN", newPin(), "4 to 8 digits. Leave empty to keep it."),
  ];
  const submit = (form) => api.post("/api/session/secrets", filled(form));
  if (await dialog({ title: "Password and PIN", body, action: "Save", submit })) {
    toast("Saved. Sign in again.", "pass");
    await signIn();
  }
}
