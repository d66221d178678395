// The tree of branches, and two of them side by side.

import { branch, go, href, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h, icon } from "../core/dom.js";
import { count, duration, ends, moment, number, percent, rate, route, size, slot } from "../core/format.js";
import { load, Network } from "../core/network.js";
import { Query } from "../core/query.js";
import { branches, era, shownMoment, shownSeq, shownTime, twin } from "../core/twin.js";
import { deleteBranch, fork, promote, replay, replays } from "../parts/branching.js";
import { changeText } from "../parts/files.js";
import { branchIcon } from "../parts/header.js";
import { byLoad, NetMap } from "../parts/netmap.js";
import { mayOperate } from "../parts/signin.js";
import { button, heading, linkTo, note, select, table, waiting } from "../parts/widgets.js";

const listed = 100;
/** @type {Query<State>} */
const otherState = new Query();
/** @type {Query<any>} */
const difference = new Query();

/** @param {Branch[]} all @param {string | undefined} parent @returns {Child} */
function tree(all, parent) {
  const children = all.filter((b) => b.parent === parent);
  return children.length > 0 && h("ul", null, children.map((b) => h("li", { "data-key": b.name },
    h("a", { href: href({ branch: b.name, at: null, with: null }), "aria-current": b.name === branch() && "true" },
      h("b", null, b.name), h("small", null, b.parent ? `${count(b.seq - b.fork_seq, "event")} from ${number(b.fork_seq)}` : count(b.seq, "event"))),
    tree(all, b.name))));
}

/** @param {Network} net */
function totals(net) {
  const services = [...net.services.values()], having = (/** @type {string} */ status) => services.filter((s) => s.status === status).length;
  return [`${count(services.length, "service")}, ${rate(services.reduce((sum, s) => sum + s.served_gbps, 0))}`,
    ["squeezed", "down"].map((status) => having(status) > 0 && [", ", h("span", "bad", `${number(having(status))} ${status}`)])];
}

/** @param {number} n */
const kWh = (n) => `${number(n)} kWh`;

/** What a replay came to beside what really happened. @param {any} result */
function outcome({ actual, whatif, audit, parting, differing, same_state }) {
  /** @type {[string, string, (n: number) => string][]} */
  const measures = [
    ["Accepted", "accepted", number], ["Refused", "refused", number], ["Refused rate", "refused_gbps", rate], ["Time down", "seconds_down", (s) => duration(1000 * s)],
    ["Lightpaths moved", "lightpaths_moved", number], ["Mean load", "spectrum_used", (share) => percent(share, 1)],
    ["Energy", "kwh", kWh], ["With all on", "all_on_kwh", kWh],
  ];
  return h("section", { class: "card outcome", "data-key": "outcome" }, h("h2", null, "The history, decided again"),
    table(["", ...measures.map(([label]) => `#${label}`)],
      Object.entries({ "As it was": actual, "What if": whatif }).map(([name, world]) => ({ cells: [h("b", "whole", name), ...measures.map(([, key, write]) => write(world[key]))] }))),
    audit && audit.actual.seconds_down - actual.seconds_down >= 1 && note(`Time down leaves out the time that planners and devices took. With it, the audit counts ${duration(1000 * audit.actual.seconds_down)} as it was.`),
    note(parting ? `The fate of ${count(differing, "service")} differs. They part at ${moment(parting.time)}, where “${parting.actual}” becomes “${parting.whatif}”.`
      : same_state ? "Both end in the same state." : "No service is decided differently, but they end in different states."));
}

/** @param {any} diff @param {string} other */
function changes({ services, lightpaths, links, network, policy }, other) {
  const place = (/** @type {Lightpath} */ lp) => `${route(lp)}, ${slot(lp)}`, terms = (/** @type {Service} */ s) => `${ends(s)}, ${size(s)}`;
  const named = (/** @type {string} */ id) => linkTo(id, { service: id }), owner = (/** @type {string} */ id) => id.slice(0, id.lastIndexOf("/"));
  const wholly = new Set([...services.added, ...services.removed].map((s) => s.id));
  /** @type {[string, any[], (one: any) => Child[]][]} */
  const kinds = [
    ["network", [...links, ...network], (c) => ["", "", changeText(c)]],
    ["policy", policy, (c) => [c.id, c.old, c.new]],
    ["moved", lightpaths.moved, (c) => [named(owner(c.id)), place(c.old), place(c.new)]],
    ["changed", services.changed, (c) => [named(c.id), ...[c.old, c.new].map((s) => (c.old.status === c.new.status ? terms(s) : `${terms(s)}, ${s.status}`))]],
    ["added", services.added, (s) => [named(s.id), "–", terms(s)]],
    ["removed", services.removed, (s) => [named(s.id), terms(s), "–"]],
    ["lit", lightpaths.added.filter((/** @type {Lightpath} */ lp) => !wholly.has(owner(lp.id))), (lp) => [named(owner(lp.id)), "–", place(lp)]],
    ["released", lightpaths.removed.filter((/** @type {Lightpath} */ lp) => !wholly.has(owner(lp.id))), (lp) => [named(owner(lp.id)), place(lp), "–"]],
  ];
  const found = kinds.filter(([, all]) => all.length);
  return h("section", { class: "card", "data-key": "changes" }, h("h2", null, "The difference"),
    note(found.map(([kind, all]) => `${kind}: ${number(all.length)}`).join(", ") || "There is none", found.some(([, all]) => all.length > listed) && `; the first ${listed} of each are listed`,
      found.length ? ". The second map says by how many points each link's load differs." : "."),
    found.length > 0 && table(["Change", "Of", `On ${other}`, `On ${branch()}`], found.flatMap(([kind, all, cells]) => all.slice(0, listed).map((one) => ({ cells: [kind, ...cells(one)] })))));
}

/** The branches to compare with. A fork's own effect shows against its parent as it was, since that may have gone on. @param {Branch[]} all @param {Branch | undefined} own */
function rivals(all, own) {
  const others = all.filter((b) => b.name !== branch()).map((b) => ({ value: b.name, label: b.name, name: b.name, at: shownMoment(), version: b.seq }));
  if (!own?.parent) return others;
  const label = `${own.parent} at ${own.base_seq > own.fork_seq ? "the replay's end" : "the fork"}`, isEarlier = era() === "past" && own.base_seq > own.fork_seq;
  return [{ value: "", label, name: own.parent, at: isEarlier ? shownMoment() : String(own.base_seq), version: 0 }, ...others];
}

/** @type {View} */
export default {
  title: "What-if",
  order: 60,
  icon: branchIcon,
  mount(root) {
    const top = h("div"), side = h("nav", { class: "tree", "aria-label": "Branches" }), below = h("div", "stack"), above = h("div");
    const maps = [new NetMap(), new NetMap()], captions = [h("figcaption"), h("figcaption")], other = new Network();
    const pair = h("div", "pair", maps.map((map, i) => h("figure", "card", captions[i], map.element)));
    /** @type {State | undefined} */
    let loaded;
    root.append(top, h("div", "beside", side, h("div", "scrolls bare stack", above, pair, below)));

    return () => {
      const all = branches(), own = all.find((b) => b.name === branch()), choices = rivals(all, own), rival = choices.find((c) => c.value === param("with")) ?? choices[0];
      fill(top, heading("What-if", "A branch is a copy of the network and its history, to try things on.", mayOperate() && [
        button("Fork here…", fork), button("Replay under another policy…", replay),
        own?.parent && button("Promote…", () => promote(own), "primary"), own && own.name !== "main" && button("Delete…", () => deleteBranch(own), "danger"),
      ]));
      fill(side, tree(all, undefined));
      [pair.hidden, below.hidden, above.hidden] = [!rival, !rival, Boolean(rival) && !replays.has(branch())];
      pair.style.order = replays.has(branch()) ? "1" : ""; // after a replay, the figures matter more than the maps
      if (!rival) {
        fill(above, h("div", "welcome", icon(branchIcon), h("h2", null, "There is only the live network so far"),
          note(`Fork it as of ${moment(shownTime())} and change what you like, or choose a link on the `, linkTo("map", { view: "map" }), " and ask what happens if it is cut.")));
        return;
      }
      const state = otherState.ask(on("/state", rival.name), { at: rival.at }, rival.version);
      if (state && state !== loaded) other.replace((loaded = state));
      const diff = difference.ask(on("/diff", rival.name), { to: branch(), at: rival.at, to_at: shownSeq() }, `${rival.version} ${twin.live.head.seq}`);
      if (state) maps[0].draw(other, (link) => ({ ...byLoad(link), label: "" }));
      maps[1].draw(twin.shown, (link) => {
        const before = state && other.links.get(link.id), points = before ? Math.round(100 * (load(link) - load(before))) : 0;
        return { look: byLoad(link).look, label: points > 0 ? `+${points}` : points < 0 ? `−${-points}` : "" };
      }, `${other.version} ${Boolean(state)}`);
      fill(captions[0], select(Object.fromEntries(choices.map((c) => [c.value, c.label])), rival.value, (value) => go({ with: value }), "Compare with"), h("small", null, state ? totals(other) : otherState.error));
      fill(captions[1], h("b", null, branch()), h("small", null, totals(twin.shown)));
      fill(above, replays.has(branch()) && outcome(replays.get(branch())));
      fill(below, diff ? changes(diff, rival.name) : waiting(difference));
    };
  },
};
