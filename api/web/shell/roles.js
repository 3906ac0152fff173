// What needs more than a technician says so before any form is filled. The service has the last word.
//
//   roleButton("reviewer", "Approve", approve, ".primary")    marked, for a user who lacks the role
//   if (!(await hasRole("admin"))) fill(root, roleNotice("admin"))

import { dialog } from "./dialog.js";
import { h } from "./dom.js";
import { changeUser, currentUser, signOut } from "./session.js";
import { button, notice } from "./ui.js";

export const ROLES = ["technician", "reviewer", "admin"];

const need = (role) => notice("info", `This needs the ${role} role, signed in by password.`);

export const hasRole = async (role) => ROLES.indexOf((await currentUser()).role) >= ROLES.indexOf(role);

export function roleButton(role, label, action, classes) {
  async function act() {
    if (await hasRole(role)) return action();
    if (await dialog({ title: label, body: need(role), action: "Change user", submit: signOut })) await changeUser();
  }
  return button(label, act, classes, { dataset: { needs: role } });
}

export const roleNotice = (role) => [
  need(role),
  h(
    "div.row",
    button("Change user", () => signOut().then(changeUser)),
  ),
];
