// The side panel: the selected service, link or node, or else the network at a glance.

import { go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { byID, fill, h } from "../core/dom.js";
import { latestEvents, noNews, tone } from "../core/events.js";
import * as text from "../core/format.js";
import { shownHosts } from "../core/functions.js";
import { load } from "../core/network.js";
import { Query } from "../core/query.js";
import { era, shownDomain, twin } from "../core/twin.js";
import { tryCut } from "./branching.js";
import { makeup } from "./makeup.js";
import { changeBooking, failLink, join, removeService, repairLink, resizeService } from "./operate.js";
import { mayManage, mayOperate } from "./signin.js";
import { button, facts, figure, iconButton, linkTo, meter, note, section, status, waiting } from "./widgets.js";

const listed = 30, fed = 12;
/** @type {Query<{story: {seq: number, time: string, type: string, text: string}[]}>} */
const story = new Query();
const earlier = new Query(latestEvents);

/** @param {boolean} hasNetwork @param {boolean} always whether it is open with nothing selected */
export function drawPanel(hasNetwork, always) {
  const panel = byID("panel"), kinds = { service, link, node };
  const selected = Object.entries(kinds).find(([kind]) => param(kind));
  const hidden = !hasNetwork || (!selected && !always);
  if (panel.hidden !== hidden) panel.hidden = hidden;
  if (hidden) return;
  if (!selected) return fill(panel, h("div", { "data-key": "overview" }, overview()));
  const [kind, describe] = selected, id = param(kind);
  fill(panel, h("div", { "data-key": `${kind} ${id}` },
    h("div", "title", h("div", null, h("small", null, kind), h("h2", null, id)), iconButton("Close", "M5 5l10 10M15 5L5 15", () => go({ [kind]: null }))),
    describe(id)));
}

const isOperable = () => mayOperate() && era() !== "past";

/** @param {Link[]} links */
const linkList = (links) => h("ul", "pairs", links.map((l) => h("li", null, linkTo(l.id, { link: l.id }), l.up ? meter(load(l)) : status("cut"))));

/** Those in trouble come first. @param {Service[]} services */
function serviceList(services) {
  const sorted = [...services.filter((s) => s.status === "down"), ...services.filter((s) => s.status !== "down")];
  return [
    h("ul", "pairs", sorted.slice(0, listed).map((s) => h("li", { "data-key": s.id },
      h("span", null, linkTo(s.id, { service: s.id }), " ", h("small", null, text.ends(s))), s.status === "up" ? h("small", null, text.size(s)) : status(s.status)))),
    !services.length && note("None."),
    services.length > listed && note(`And ${text.number(services.length - listed)} more.`),
  ];
}

function overview() {
  const links = [...twin.shown.links.values()].filter((l) => !l.through), cuts = links.filter((l) => !l.up), { proposals } = twin.shown.head;
  let gbps = 0, down = 0, booked = 0, held = 0, slices = 0;
  for (const s of twin.shown.services.values()) {
    gbps += s.status === "booked" ? s.gbps : s.served_gbps;
    down += Number(s.status === "down");
    booked += Number(s.status === "scheduled");
  }
  for (const l of links) [held, slices] = [held + l.used_slices, slices + l.slices];
  return [
    h("div", "figures",
      figure(booked ? `services + ${booked} booked` : "services", text.number(twin.shown.services.size - booked)), figure("carried", text.rate(gbps)),
      figure("of the spectrum in use", text.percent(held / (slices || 1))),
      figure(`down, ${text.count(cuts.length, "link")} cut`, text.number(down), down ? "bad" : "")),
    proposals.length > 0 && h("p", { class: "callout", "data-key": "proposals" }, linkTo(`${text.count(proposals.length, "plan")} to approve or reject`, { view: "plans" })),
    section(cuts.length ? "Cut and fullest links" : "Fullest links", linkList([...cuts, ...links.filter((l) => l.up).sort((a, b) => load(b) - load(a))].slice(0, 4))),
    section("Latest events", feed()),
  ];
}

function feed() {
  const heard = era() === "past" ? [] : [...twin.recent].reverse();
  // What came before the page was opened is asked for once.
  const until = heard.length ? heard[heard.length - 1].seq - 1 : twin.shown.head.seq;
  const before = heard.length < fed ? (earlier.ask(on("/audit"), { until, limit: fed, skip: noNews.join() }) ?? []) : [];
  const events = [...heard, ...before.filter((e) => e.seq <= until)].slice(0, fed), days = events.map((e) => text.date(e.time));
  return h("ol", "feed", events.map((e, i) => [
    days[i] !== days[i - 1] && h("li", "day", days[i]),
    h("li", { "data-key": e.seq, class: tone(e.type) }, linkTo(text.clock(e.time), { at: e.seq }), h("span", { title: e.summary }, e.summary)),
  ]));
}

/** @param {Service} s */
const isBooked = (s) => ["scheduled", "booked"].includes(s.status);

/** Whether it carries a virtual link, and so has its size and its ends from the IP layer. @param {Service} s */
const isCarrier = (s) => s.id.startsWith("vlink:");

/** A service that has a shape is routed again, which a pin forbids. @param {Service} s */
const canResize = (s) => !s.virtual && !isCarrier(s) && !(s.pinned && s.shape);

/** @param {Service} s */
const canBranch = (s) => mayManage() && !isCarrier(s) && (s.destinations || (!s.shape && !s.protect && !s.start));

/** @param {string} id */
function service(id) {
  const s = twin.shown.services.get(id);
  // The story goes on only when the service changes.
  const told = story.ask(on(`/services/${encodeURIComponent(id)}/why`), {}, JSON.stringify([twin.live.services.get(id), twin.live.of(id)]));
  const traits = [s?.virtual?.kind, s?.protect && "protected", s?.pinned && "pinned", s?.priority === "high" && "high priority"].filter(Boolean).join(", ");
  return [
    s ? facts({
      Status: status(s.status), [s.virtual ? "Kind" : "Between"]: text.ends(s), Size: text.size(s), Served: s.status === "squeezed" && text.rate(s.served_gbps), Terms: traits,
      Chain: s.chain?.map((stage) => stage.function).join(" → "),
    }) : note("It is not in the network at this moment."),
    s && isOperable() && h("div", "tools",
      isBooked(s) && mayManage() ? button("Change…", () => changeBooking(s)) : canResize(s) && button("Resize…", () => resizeService(s)),
      canBranch(s) && button("Join…", () => join(s)), button("Remove…", () => removeService(s), "danger")),
    s && makeup(s, isOperable() && mayManage()),
    section("Story", told ? h("ol", "story", told.story.slice(-200).map((line) => h("li", `${tone(line.type)} ${line.seq > twin.shown.head.seq ? "later" : ""}`,
      linkTo(text.moment(line.time), { at: line.seq }), h("p", null, line.text)))) : waiting(story)),
  ];
}

/** @param {string} id */
function link(id) {
  const l = twin.shown.links.get(id);
  if (!l) return note("There is no such link at this moment.");
  const beside = [...twin.shown.links.values()].filter((other) => other !== l && [l.a, l.b].includes(other.a) && [l.a, l.b].includes(other.b));
  if (l.through) {
    return [note(`A route through ${l.through}, which advertises no more of it than this.`),
      facts({ Between: `${l.a} and ${l.b}`, Length: `${text.number(l.km)} km`, Free: text.count(l.slices - l.used_slices, "slice") }),
      beside.length > 0 && section("Other routes between them", linkList(beside))];
  }
  const owners = new Set(twin.shown.on(id).map((lp) => lp.service));
  return [
    facts({
      Status: status(!l.up ? "cut" : l.degradations ? "degraded" : "up"),
      Between: [linkTo(l.a, { node: l.a }), " and ", linkTo(l.b, { node: l.b })],
      Length: `${text.number(l.km)} km`,
      Load: meter(load(l), `${l.used_slices} of ${l.slices} slices`),
      Standby: l.standby && (l.used_slices ? "in use, so its amplifiers are on" : "dark, with its amplifiers off"),
      "Risk groups": l.risk_groups?.join(", "),
      See: [linkTo("spectrum", { view: "spectrum" }), " · ", linkTo("events", { view: "audit", on: id }), l.up && !shownDomain() && [" · ", linkTo("IP flows", { view: "ip", cut: id, link: null })]],
    }),
    h("div", "tools",
      l.up && mayManage() && button("What if it is cut?", () => tryCut(l)),
      isOperable() && (l.up ? button("Cut", () => failLink(l), "danger") : button("Repair", () => repairLink(l), "primary"))),
    beside.length > 0 && section("Parallel fibres", linkList(beside)),
    section("Services", serviceList([...owners].flatMap((owner) => twin.shown.services.get(owner) ?? []))),
  ];
}

/** @param {string} node @param {Record<string, number>} offered */
function functionList(node, offered) {
  const hosts = shownHosts()?.filter((host) => host.node === node);
  return section(era() === "ahead" ? "Functions at present" : "Functions", h("ul", "pairs", Object.entries(offered).map(([name, units]) => {
    const used = hosts?.find((host) => host.function === name)?.used;
    return h("li", null, h("span", null, name), used === undefined ? text.count(units, "unit") : meter(used / (units || 1), `${used} of ${units}`));
  })));
}

/** @param {string} name */
function node(name) {
  const site = twin.shown.head.nodes.find((n) => n.name === name);
  if (!site) return note("There is no such node at this moment.");
  /** @param {Service} s */
  const endsHere = (s) => [s, ...(s.virtual?.links ?? [])].some(({ from, to }) => from === name || to === name) || s.destinations?.includes(name);
  return [
    facts({ Place: site.lat !== undefined && `${site.lat}°, ${site.lon}°`, Domain: site.domain, Transponders: site.transponders }),
    site.functions && functionList(name, site.functions),
    section("Links", linkList([...twin.shown.links.values()].filter((l) => l.a === name || l.b === name))),
    section("Services that end here", serviceList([...twin.shown.services.values()].filter(endsHere))),
  ];
}
