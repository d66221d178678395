// The top of the page, which says what one is looking at: the live network, the past or a branch.

import { branch, go, param } from "../core/address.js";
import { session } from "../core/api.js";
import { byID, fill, h, icon } from "../core/dom.js";
import { duration, moment, number } from "../core/format.js";
import { theme, toggleTheme } from "../core/theme.js";
import { branches, broker, era, shownTime, shownDomain, twin } from "../core/twin.js";
import { enter, fork } from "./branching.js";
import { pickFile } from "./files.js";
import { addService } from "./request.js";
import { searchBox } from "./search.js";
import { mayManage, mayOperate, signOut, visitor } from "./signin.js";
import { button, iconButton, select } from "./widgets.js";

export const branchIcon = "M6 3v14M6 13c0-4 8-1 8-6M14 7a2 2 0 1 0 0-4 2 2 0 0 0 0 4z";
const icons = {
  Live: "M10 11.5a1.5 1.5 0 1 0 0-3 1.5 1.5 0 0 0 0 3zM5.5 5.5a6.4 6.4 0 0 0 0 9M14.5 5.5a6.4 6.4 0 0 1 0 9",
  Past: "M3.5 10a6.5 6.5 0 1 0 2-4.7L3.5 7.2M3.5 3.5v3.7h3.7M10 6.5V10l2.3 1.5",
  Ahead: "M4 5l5 5-5 5M11 5l5 5-5 5",
  Branch: branchIcon,
  Offline: "M4 4l12 12M10 17a7 7 0 1 0 0-14 7 7 0 0 0 0 14z",
};

function situation() {
  if (twin.connection === "lost" || twin.connection === "denied") return "Offline";
  if (era() !== "now") return era() === "past" ? "Past" : "Ahead";
  return branch() === "main" ? "Live" : "Branch";
}

function notice() {
  if (twin.connection === "lost") {
    return h("div", "lost", h("b", null, "The connection is lost."), twin.heard >= 0 && `This is the network as of event ${number(twin.heard)}.`, " Trying again; nothing will be missed.");
  }
  if (twin.problem && twin.shown.links.size) return h("div", "lost", twin.problem, button("Go to the live network", () => go({ branch: null, at: null, domain: null })));
  if (!twin.live.version) return null;
  const away = duration(Math.abs(twin.now - shownTime())), back = button("Back to now", () => go({ at: null }));
  if (era() === "past") return h("div", null, h("b", null, `The past of ${branch()},`), `${away} ago.`, mayManage() && button("Fork here", fork), back);
  if (era() === "ahead") return h("div", null, h("b", null, `${away} ahead.`), "This is what is booked, if nothing else happens.", back);
  if (branch() === "main") return null;
  return h("div", null, h("b", null, `Branch ${branch()}.`), "Nothing done here touches the live network.",
    param("view") !== "whatif" && !shownDomain() && button("Compare", () => go({ view: "whatif" })), button("Back to live", () => enter("main")));
}

function domainSwitch() {
  const names = session.domain ? [session.domain] : [...new Set(twin.live.head.nodes.flatMap((node) => node.domain ?? []))].sort();
  if (names.length < 2 && !shownDomain()) return null;
  const labels = { ...(!session.domain && { "": "Whole network" }), ...Object.fromEntries(names.map((name) => [name, `As ${name} sees it`])), [broker]: "As the broker sees it" };
  return select(labels, shownDomain(), (domain) => go({ domain }), "Whose view");
}

export function mountHeader() {
  const left = h("div", "situation"), right = h("div", "tools");
  byID("header").append(left, searchBox(), right);
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || (event.target instanceof Element && event.target.closest("input:not([type=range]), select, dialog"))) return;
    if (event.key === "Escape") go({ service: null });
    if (event.key !== "/") return;
    event.preventDefault();
    byID("search").focus();
  });
  return () => {
    const word = situation(), names = new Set([...branches().map((b) => b.name), branch()]);
    fill(left,
      h("span", "mode", icon(icons[word]), word),
      select(Object.fromEntries([...names].map((name) => [name, name])), branch(), enter, "Branch"),
      domainSwitch(),
      twin.shown.version > 0 && h("span", "when", h("b", null, `${moment(shownTime())} UTC`), h("small", null, `event ${number(twin.shown.head.seq)}`)));
    fill(right,
      button(era() === "ahead" ? "Book a service" : "Add a service", () => addService(), "primary", !mayOperate() || era() === "past" || !twin.live.links.size),
      mayManage() && iconButton("Import a network, history or virtual network", "M10 13V3M6 7l4-4 4 4M3.5 13v3.5h13V13", pickFile),
      iconButton(theme() === "dark" ? "Light theme" : "Dark theme", "M16.5 11.5A7 7 0 0 1 8.5 3.5a6.7 6.7 0 1 0 8 8z", toggleTheme),
      visitor.token && button(["Sign out ", h("small", null, `${visitor.token.name} (${visitor.token.role})`)], signOut, "quiet"));
    fill(byID("notice"), notice());
  };
}
