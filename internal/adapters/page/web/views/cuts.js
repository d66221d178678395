// What each cut would cost, ranked, and shown on the map.

import { branch, go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, rate } from "../core/format.js";
import { Intent } from "../core/intent.js";
import { Query } from "../core/query.js";
import { redraw } from "../core/redraw.js";
import { era, shownSeq, twin } from "../core/twin.js";
import { tryCut } from "../parts/branching.js";
import { progressOf } from "../parts/jobs.js";
import { NetMap } from "../parts/netmap.js";
import { mayOperate } from "../parts/signin.js";
import { button, heading, legend, linkTo, meter, note, select, table, waiting } from "../parts/widgets.js";

/** @typedef {{node?: string, risk_group?: string, links: string[], affected_gbps: number, lost_gbps: number, lost_services: number}} Cut */

const listed = 100, numbered = 10;
const subjects = { link: "Each link", node: "Each node", "risk-group": "Each risk group", pair: "Each pair of links" };
/** The ranking that is being made, once it has taken a while. @type {{intent: Intent, job: Job} | undefined} */
let underWay;
/** @type {Query<{seq: number, cuts: Cut[]}>} */
const ranking = new Query((path, params) => {
  const intent = new Intent(branch());
  intent.onProgress = (job) => {
    underWay = job && { intent, job };
    redraw();
  };
  return intent.read(path, params);
});

/** @param {Cut} cut */
const name = (cut) => (cut.node ? linkTo(cut.node, { node: cut.node }) : (cut.risk_group ?? cut.links.map((link, i) => [i > 0 && " and ", linkTo(link, { link })])));

/** @type {View} */
export default {
  title: "Weak spots",
  order: 70,
  icon: "M10 3l7.5 13.5h-15zM10 8.5V12M10 14.3h.01",
  mount(root) {
    const top = h("div"), list = h("div", "scrolls"), map = new NetMap();
    const key = h("div", "key", h("span", null, "Lost"), legend([["load-0", "nothing"], ["load-2", "some"], ["load-4", "half the worst or more"]]));
    root.append(top, h("div", "halves", h("div", "card framed", map.element, key), list));
    return () => {
      const each = Object.hasOwn(subjects, param("each")) ? param("each") : "link";
      // Ranking takes all of the server's cores, so it does not follow the live network by itself.
      const ranked = ranking.ask(on("/whatif/cuts"), { each, at: shownSeq() }), cuts = ranked?.cuts ?? [], worst = cuts[0]?.lost_gbps || 1;
      const ranks = new Map([...cuts.entries()].reverse().flatMap(([rank, cut]) => cut.links.map((link) => [link, rank])));
      map.draw(twin.shown, (link) => {
        const rank = ranks.get(link.id) ?? -1, lost = cuts[rank]?.lost_gbps ?? 0;
        return { look: lost >= worst / 2 ? "load-4" : lost ? "load-2" : "load-0", label: lost && rank < numbered ? `#${rank + 1}` : "" };
      }, `${each} ${ranked?.seq}`);
      fill(top, heading("Weak spots", ["Each is cut on a copy, and the planners restore what they can", ranked ? `; as of event ${number(ranked.seq)}.` : "."],
        select(subjects, each, (to) => go({ each: to }), "What to cut"),
        button("Rank again", () => ranking.expire(), "", ranking.busy || era() === "past" || ranked?.seq === twin.shown.head.seq)));
      const pending = underWay && h("div", { class: "pending", "data-key": "pending" }, progressOf(underWay.job), button("Cancel", () => underWay?.intent.cancel()));
      fill(list, pending, !ranked ? !pending && waiting(ranking) : !cuts.length ? note("The network has none of these.") : table(["#", "Cut", "#Hit", "Lost for good", ""], cuts.slice(0, listed).map((cut, i) => {
        const link = each === "link" ? twin.shown.links.get(cut.links[0]) : undefined;
        return {
          key: cut.links.join(), chosen: link?.id === param("link"),
          cells: [i + 1, name(cut), rate(cut.affected_gbps), meter(cut.lost_gbps / worst, rate(cut.lost_gbps), cut.lost_gbps >= worst / 2 ? "load-4" : "load-2"),
            link && mayOperate() && button("Try", () => tryCut(link), "link")],
        };
      })));
    };
  },
};
