// Asks for a token where the server has tokens. A loaded page serves one identity: when that ends, the page is
// loaded anew, so no answer, cache, open dialog or request in flight can outlive it.

import { branch, param } from "../core/address.js";
import { asProblem, get, pause, request, session } from "../core/api.js";
import { h } from "../core/dom.js";
import { redraw } from "../core/redraw.js";
import { connect, twin } from "../core/twin.js";
import { ask } from "./dialog.js";
import { field } from "./fields.js";
import { note } from "./widgets.js";

/** @type {{token?: {name: string, role: string}, clock: string}} */
export const visitor = { clock: "" };
let asking = false, entered = false;

/** Whether the role may change the network. The server has the last word. */
export const mayOperate = () => !visitor.token || ["operator", "admin"].includes(visitor.token.role);

/** Whether it may also do what concerns all domains: fork, plan, import, move the clock. */
export const mayManage = () => mayOperate() && !session.domain;

async function enter() {
  const { token } = await get("v1/whoami");
  Object.assign(visitor, { token, clock: (await get("v1/server")).clock });
  [entered, session.domain] = [true, token?.domain ?? ""];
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

/** Of the address, only the view and the branch stay: the rest may name what the next token is not to see. */
function startOver() {
  const query = branch() === "main" ? "" : `?${new URLSearchParams({ branch: branch() })}`;
  document.body.hidden = true;
  history.replaceState(null, "", `#/${param("view")}${query}`);
  location.reload();
}

export function signOut() {
  sessionStorage.removeItem("token");
  startOver();
}

// Back can bring a page out of the browser's memory as it was left, under a token that the tab no longer has.
addEventListener("pageshow", (event) => event.persisted && session.token !== (sessionStorage.getItem("token") ?? "") && startOver());

session.onUnauthenticated = () => {
  if (asking) return;
  asking = true;
  if (entered) return startOver();
  const hadToken = Boolean(session.token);
  sessionStorage.removeItem("token");
  session.token = "";
  ask({
    title: "Sign in",
    action: "Sign in",
    modal: true,
    body: [
      note(hadToken ? "Your token is no longer valid. " : "This server needs a token. ", "An admin makes one with ", h("code", null, "flextwin token create"), "."),
      field("Token", "token", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*" }),
    ],
    async submit({ token }) {
      await request("v1/whoami", { headers: { Authorization: `Bearer ${token}` } }); // nothing else is asked under a token that is only tried
      sessionStorage.setItem("token", (session.token = token));
      [asking, entered] = [false, true];
      await signIn();
    },
  });
};
