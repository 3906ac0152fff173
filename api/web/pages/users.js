// Users and API tokens, for admins.

import { api } from "../shell/api.js";
import { confirmAction, dialog } from "../shell/dialog.js";
import { fill, h } from "../shell/dom.js";
import { dateTime, words } from "../shell/format.js";
import { hasRole, roleNotice, ROLES } from "../shell/roles.js";
import { refresh } from "../shell/router.js";
import { filled, newPassword, newPin } from "../shell/session.js";
import { badge, button, field, notice, select, table } from "../shell/ui.js";

const NO_USERS =
  "There are no users, so this computer asks for no sign-in and the records name “bench”. " +
  "Add an admin first. From then on, everybody signs in.";

export async function render(root, { signal }) {
  if (!(await hasRole("admin"))) return fill(root, h("h1", "Users"), roleNotice("admin"));
  const [users, tokens] = await Promise.all([api.get("/api/users", { signal }), api.get("/api/tokens", { signal })]);
  const blank = users.length ? { role: "technician" } : { role: "admin", first: true };
  fill(
    root,
    h(
      "div.row.spread",
      h("h1", "Users"),
      button("Add user", () => edit(blank, users), ".primary"),
    ),
    users.length ? userTable(users) : notice("info", NO_USERS),
    users.length > 0 &&
      h(
        "div.row.spread",
        h("h2", "API tokens"),
        button("New token", () => issue(users)),
      ),
    tokens.length > 0 && tokenTable(tokens),
  );
}

function userTable(users) {
  const toggle = (user) => api.post("/api/users", { name: user.name, active: !user.active }).then(refresh);
  const rows = users.map((user) => [
    user.name,
    words(user.role),
    user.has_pin ? "Yes" : "No",
    user.active ? badge("pass", "Active") : badge("pending", "Switched off"),
    h(
      "div.actions",
      button("Edit", () => edit(user)),
      button(user.active ? "Switch off" : "Switch on", () => toggle(user)),
    ),
  ]);
  return h("div.card", table(["Name", "Role", "PIN", "State", ""], rows));
}

function tokenTable(tokens) {
  const revoke = async (token) => {
    if (!(await confirmAction(`Revoke “${token.label}”?`, "Revoke"))) return;
    await api.delete(`/api/tokens/${token.id}`);
    refresh();
  };
  const rows = tokens.map((token) => [
    token.label,
    token.user,
    dateTime(token.created),
    h(
      "div.actions",
      button("Revoke", () => revoke(token)),
    ),
  ]);
  return h("div.card", table(["Label", "Acts as", "Made", ""], rows));
}

async function edit(user, others = []) {
  const keep = user.name ? " Leave empty to keep it." : "";
  const body = [
    field("Name", h("input", { name: "name", value: user.name, readonly: Boolean(user.name), required: true })),
    field(
      "Role",
      select(
        ROLES.map((role) => [role, words(role)]),
        { name: "role", value: user.role },
      ),
    ),
    field("Password", newPassword({ required: user.first }), `At least 8 characters.${keep}`),
    field("PIN", newPin(), `4 to 8 digits, for quick sign-in to bench work.${keep}`),
  ];
  const submit = (form) => {
    const change = filled(form);
    if (others.some((other) => other.name.toLowerCase() === change.name.toLowerCase())) {
      throw new Error(`There is a user called ${change.name} already.`);
    }
    return api.post("/api/users", change);
  };
  if (await dialog({ title: user.name ? "Edit user" : "Add user", body, action: "Save", submit })) refresh();
}

async function issue(users) {
  const body = [
    field("Label", h("input", { name: "label", required: true, maxlength: 200 }), "What will use it."),
    field(
      "Acts as",
      select(
        users.map((user) => [user.name, `${user.name} (${user.role})`]),
        { name: "user" },
      ),
    ),
  ];
  const submit = (form) => api.post("/api/tokens", filled(form));
  const made = await dialog({ title: "New API token", body, action: "Make token", submit });
  if (!made) return;
  const token = field(
    "Token",
    h("input", { value: made.token, readonly: true }),
    "Copy it now. It is not shown again.",
  );
  await dialog({ title: "API token", body: token });
  refresh();
}
