// The packet layer: routers, virtual links by load and loss, and the flows over them.

import { go, href, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count, number, percent, rate } from "../core/format.js";
import { level, Network } from "../core/network.js";
import { Query } from "../core/query.js";
import { era, twin } from "../core/twin.js";
import { ask } from "../parts/dialog.js";
import { field } from "../parts/fields.js";
import { NetMap } from "../parts/netmap.js";
import { done } from "../parts/operate.js";
import { mayManage } from "../parts/signin.js";
import { button, facts, figure, heading, legend, linkTo, loadSteps, meter, note, select, serviceLinks, status, table, waiting } from "../parts/widgets.js";

const listed = 100;
/** @type {Query<IPLayer>} */
const layer = new Query();
/** @type {Query<{at_once: Flow[], restored: Flow[]}>} */
const outcome = new Query();

/** @param {{a: string, b: string}} link */
const idOf = ({ a, b }) => `${a} – ${b}`;

/** @param {Flow} flow */
const pairOf = ({ from, to }) => `${from} → ${to}`;

/** @param {Flow} flow @param {VirtualLink} link */
const crosses = ({ via }, { a, b }) => Boolean(via?.some((node, i) => (node === a && via[i + 1] === b) || (node === b && via[i + 1] === a)));

/** @param {VirtualLink} link */
const isDark = (link) => !link.capacity_gbps && !link.coming_gbps;

/** @param {number} gbps */
const loss = (gbps) => (gbps > 0 ? h("b", "bad", rate(gbps)) : "–");

/** The layer in the form that a map draws. @param {IPLayer} ip */
const asNetwork = ({ routers, links }) => new Network().replace({
  ...twin.shown.head, services: [], lightpaths: [], nodes: routers.map((name) => ({ ...twin.shown.head.nodes.find((site) => site.name === name), name })),
  links: links.map((link) => ({ id: idOf(link), a: link.a, b: link.b, up: !isDark(link), km: 0, slices: 1, used_slices: 0 })),
});

/** @param {string} id */
function describe(id) {
  const link = layer.data?.links.find((one) => idOf(one) === id);
  return link && facts({
    Capacity: rate(link.capacity_gbps), "Being set up": link.coming_gbps > 0 && rate(link.coming_gbps),
    [`To ${link.b}`]: rate(link.a_to_b_gbps), [`To ${link.a}`]: rate(link.b_to_a_gbps), Lost: link.lost_gbps > 0 && loss(link.lost_gbps), Lit: link.temporary && "for an anomaly",
  });
}

/** @param {VirtualLink[]} links */
function linkTable(links) {
  const sorted = [...links].sort((a, b) => Number(isDark(b)) - Number(isDark(a)) || b.load - a.load);
  return table(["Virtual link", "Load", "#Capacity", "#Lost"], sorted.slice(0, listed).map((link) => ({
    key: idOf(link), chosen: idOf(link) === param("vlink"),
    cells: [
      [linkTo(idOf(link), { vlink: idOf(link), flow: null }), h("small", "below", link.temporary && "for an anomaly: ", serviceLinks(link.services ?? []))],
      isDark(link) ? status("down") : meter(link.load), [rate(link.capacity_gbps), link.coming_gbps > 0 && h("small", "below", `+${rate(link.coming_gbps)} soon`)], loss(link.lost_gbps),
    ],
  })));
}

/** @param {Flow} flow */
const flowCell = (flow) => [linkTo(pairOf(flow), { flow: pairOf(flow), vlink: null }),
  h("small", "below", !flow.via?.length ? "no route" : flow.via.length > 2 ? `via ${flow.via.slice(1, -1).join(", ")}` : "direct")];

/** Those that lose traffic come first, and then the anomalies. @param {Flow[]} flows */
function flowTable(flows) {
  const sorted = [...flows].sort((a, b) => b.lost_gbps - a.lost_gbps || Number(Boolean(b.anomaly)) - Number(Boolean(a.anomaly)) || b.gbps - a.gbps);
  return table(["Flow", "#Rate", "#Usual", "#Lost"], sorted.slice(0, listed).map((flow) => ({
    key: pairOf(flow), chosen: pairOf(flow) === param("flow"),
    cells: [
      [flowCell(flow), flow.anomaly && h("small", "below", status("anomaly"), ` ${rate(flow.anomaly.reserved_gbps)} reserved`)],
      rate(flow.gbps), flow.usual_gbps === undefined ? "–" : rate(flow.usual_gbps), loss(flow.lost_gbps),
    ],
  })));
}

/** @param {Flow[]} atOnce @param {Flow[]} restored */
function cutTable(atOnce, restored) {
  const [first, later] = [atOnce, restored].map((flows) => new Map(flows.map((flow) => [pairOf(flow), flow])));
  return table(["Flow, as it would go", "#Rate", "#Lost at once", "#Once restored"], [...new Map([...later, ...first])].sort(([, a], [, b]) => b.lost_gbps - a.lost_gbps).slice(0, listed).map(([pair, flow]) => ({
    key: pair, chosen: pair === param("flow"), cells: [flowCell(flow), rate(flow.gbps), loss(first.get(pair)?.lost_gbps ?? 0), loss(later.get(pair)?.lost_gbps ?? 0)],
  })));
}

/** @param {IPLayer} ip @param {string} cut */
function listing(ip, cut) {
  const link = ip.links.find((one) => idOf(one) === param("vlink")), flows = ip.flows.filter((flow) => !link || crosses(flow, link));
  /** @param {number} n */
  const more = (n) => n > listed && note(`And ${number(n - listed)} more.`);
  if (cut) {
    if (!outcome.data) return waiting(outcome);
    const { at_once: atOnce, restored } = outcome.data, hit = new Set([...atOnce, ...restored].map(pairOf)).size;
    return hit ? [cutTable(atOnce, restored), more(hit)] : note(`A cut of ${cut} would hit no flow.`);
  }
  if (param("list") === "links") return [linkTable(ip.links), more(ip.links.length)];
  return [
    link && note(`${count(flows.length, "flow")} over ${idOf(link)}, carried by `, serviceLinks(link.services ?? []), ". ", linkTo("Show all", { vlink: null })),
    flows.length > 0 && flowTable(flows), more(flows.length),
    !ip.flows.length && note("No traffic has been sampled. Give some with ", h("code", null, "flextwin ip sample"), " or ", h("code", null, "flextwin ip import"), "."),
  ];
}

function build() {
  const routers = twin.live.head.nodes.map((node) => node.name);
  const links = new Map([...twin.live.links.values()].map(({ a, b }) => [JSON.stringify([a, b].sort()), { a, b }]));
  ask({
    title: "Build an IP layer",
    action: "Build",
    body: [
      note(`A router at each node, and ${count(links.size, "virtual link")} along the fibres.`),
      field("Gb/s of each link", "gbps", { type: "number", min: 0, step: "any", required: true, value: 100 }),
    ],
    async submit({ gbps }, intent) {
      const body = { add_routers: routers, add_links: [...links.values()].map((link) => ({ ...link, gbps: Number(gbps) })) };
      done(await intent.send("POST", "/ip", body), "The IP layer is built.");
    },
  });
}

/** @param {IPLayer} ip @param {string} cut @returns {import("../parts/netmap.js").Painter} */
function painter(ip, cut) {
  const links = new Map(ip.links.map((link) => [idOf(link), link])), riders = new Set(twin.shown.on(cut).map((lp) => lp.service));
  const flow = [...((cut && outcome.data?.at_once) || []), ...ip.flows].find((one) => pairOf(one) === param("flow"));
  return ({ id }) => {
    const link = /** @type {VirtualLink} */ (links.get(id)), label = link.capacity_gbps ? percent(link.load) : "soon";
    if (link.services?.some((service) => riders.has(service))) return { look: "cut", label: "hit" };
    if (flow && crosses(flow, link)) return { look: "route", label };
    const look = `${link.lost_gbps > 0 ? "lossy" : `load-${level(link.load)}`} ${link.temporary ? "temporary" : ""} ${flow ? "faint" : ""}`;
    return { look, label: link.lost_gbps > 0 ? `▲ ${label}` : label };
  };
}

/** @type {View} */
export default {
  title: "IP layer",
  order: 46,
  icon: "M10 17.5a7.5 7.5 0 1 0 0-15 7.5 7.5 0 0 0 0 15zM6.5 8h7l-2-2M13.5 12h-7l2 2",
  mount(root) {
    const top = h("div"), totals = h("div", "card figures"), tabs = h("div", "tabs"), list = h("div", "scrolls"), none = h("div", "card");
    const map = new NetMap({ key: "vlink", describe });
    const key = h("div", "key", legend([...loadSteps, ["lossy", "losing"], ["cut", "down or hit"], ["temporary", "for an anomaly"]]));
    const body = h("div", "halves", h("div", "card framed", map.element, key), h("div", "column", totals, tabs, list));
    root.append(top, body, none);
    let net = new Network(), drawn = layer.data;
    return () => {
      // Capacity that is being set up comes with the clock, and not with an event.
      const at = era() === "past" ? param("at") : "", version = at ? 0 : `${twin.live.head.seq} ${layer.data?.links.some((link) => link.coming_gbps) && twin.now}`;
      const ip = layer.ask(on("/ip"), { at }, version), built = Boolean(ip?.routers.length), fibres = [...twin.shown.links.values()].filter((link) => link.up).map((link) => link.id);
      const cut = built && fibres.includes(param("cut")) ? param("cut") : "";
      [body.hidden, none.hidden] = [!built, built];
      fill(top, heading("IP layer", ip && built && [`${count(ip.routers.length, "router")} and ${count(ip.links.length, "virtual link")}.`, era() === "ahead" && " This is the present."],
        built && select({ "": "What if a fibre is cut?", ...Object.fromEntries(fibres.map((id) => [id, `If ${id} is cut`])) }, cut, (to) => go({ cut: to, flow: null }), "Fibre to cut"),
        ip && !built && button("Build one…", build, "", !mayManage() || era() === "past")));
      fill(none, ip ? note("There are no routers at this moment. Build a layer that follows the fibres, or add single links with ", h("code", null, "flextwin ip add"), ".") : waiting(layer));
      if (!ip || !built) return;
      if (cut) outcome.ask(on("/ip/cut"), { link: cut, at }, version);
      if (ip !== drawn || !net.version) [net, drawn] = [asNetwork(ip), ip];
      map.draw(net, painter(ip, cut), `${cut} ${param("flow")} ${outcome.busy} ${twin.shown.version}`);
      const anomalies = ip.flows.filter((flow) => flow.anomaly).length, shown = param("list") === "links" ? "links" : "";
      fill(totals, figure("offered", rate(ip.offered_gbps)), figure("lost", rate(ip.lost_gbps), ip.lost_gbps > 0 ? "bad" : ""), figure(anomalies === 1 ? "anomaly" : "anomalies", anomalies));
      fill(tabs, Object.entries({ "": "Flows", links: "Virtual links" }).map(([to, label]) => h("a", { href: href({ list: to, cut: null }), "aria-current": !cut && to === shown && "true" }, label)),
        cut && h("a", { href: href({}), "aria-current": "true" }, "Hit by the cut"));
      fill(list, listing(ip, cut));
    };
  },
};
