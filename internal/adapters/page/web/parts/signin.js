// Asks for a token where the server has tokens.

import { asProblem, get, pause, session } from "../core/api.js";
import { h } from "../core/dom.js";
import { redraw } from "../core/redraw.js";
import { connect, twin } from "../core/twin.js";
import { ask, field } from "./dialog.js";
import { note } from "./widgets.js";

/** @type {{token?: {name: string, role: string}, clock: string}} */
export const visitor = { clock: "" };
let asking = false;

/** Whether the role may change the network. The server has the last word. */
export const mayOperate = () => !visitor.token || ["operator", "admin"].includes(visitor.token.role);

/** Whether it may also do what concerns all domains: fork, plan, import, move the clock. */
export const mayManage = () => mayOperate() && !session.domain;

async function enter() {
  const { token } = await get("v1/whoami");
  Object.assign(visitor, { token, clock: (await get("v1/server")).clock });
  [asking, session.domain] = [false, token?.domain ?? ""];
  connect();
}

/** Gets in, at once where there are no tokens or the tab has one. */
export async function signIn() {
  while (!asking) {
    try {
      return await enter();
    } catch (error) {
      const { status, message } = asProblem(error);
      if (status === 401) return;
      [twin.connection, twin.problem] = status === 403 ? ["denied", message] : ["lost", ""];
      redraw();
      await pause(2000);
    }
  }
}

export function signOut() {
  session.token = "";
  location.reload();
}

session.onUnauthenticated = () => {
  if (asking) return;
  asking = true;
  ask({
    title: "Sign in",
    action: "Sign in",
    modal: true,
    body: [
      note(session.token ? "Your token is no longer valid. " : "This server needs a token. ", "An admin makes one with ", h("code", null, "flextwin token create"), "."),
      field("Token", "token", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*" }),
    ],
    submit({ token }) {
      session.token = token;
      return enter();
    },
  });
};
