// What stands in for a view while there is no network to show.

import { branch, go } from "../core/address.js";
import { h } from "../core/dom.js";
import { era, shownDomain, twin } from "../core/twin.js";
import { attempt } from "./dialog.js";
import { importNetwork, pickFile } from "./files.js";
import { mayOperate } from "./signin.js";
import { button, note } from "./widgets.js";

const samples = { nsfnet: "NSFNET", eon16: "Europe", "deutsche-telekom": "Germany", usnet: "USA" };

export function welcome() {
  if (twin.problem) {
    return h("div", "welcome", h("h1", null, "This cannot be shown"), note(twin.problem), button("Go to the live network", () => go({ branch: null, at: null, domain: null }), "primary"));
  }
  if (!twin.shown.version) return h("div", "welcome", note("Connecting…"));
  if (era() === "past") return h("div", "welcome", h("h1", null, "There was no network yet"), note("Move the slider to a later moment."));
  if (shownDomain()) return h("div", "welcome", h("h1", null, "No link is seen from here"), note("The network is not divided into domains, or has no links yet."));
  return h("div", "welcome",
    h("h1", null, "Start with a network"),
    note(`Branch ${branch()} has none yet. Once it has, you can add services, cut links and go back in time.`),
    h("section", "card", h("h2", null, "Try a built-in one"), h("div", "tools", Object.entries(samples).map(([builtin, label]) =>
      button(label, () => attempt(`Import ${label}`, (intent) => importNetwork(intent, undefined, { builtin })), "", !mayOperate())))),
    h("section", "card", h("h2", null, "Or drop your own file on this page"),
      note("YAML, JSON, a link table in CSV or Excel, GraphML, GML, GNPy, Net2Plan, SNDlib or T-API."), button("Choose a file…", pickFile, "primary", !mayOperate())),
    h("section", "card", h("h2", null, "Or use the command line"), h("pre", null, "flextwin topology import nsfnet\nflextwin service add Seattle Boulder --gbps 400")));
}
