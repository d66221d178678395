// The side panel: the selected service, link or node, or else the network at a glance.

import { go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { byID, fill, h } from "../core/dom.js";
import { latestEvents, noNews, tone } from "../core/events.js";
import * as text from "../core/format.js";
import { load } from "../core/network.js";
import { Query } from "../core/query.js";
import { era, twin } from "../core/twin.js";
import { tryCut } from "./branching.js";
import { failLink, removeService, repairLink, resizeService } from "./operate.js";
import { mayManage, mayOperate } from "./signin.js";
import { button, facts, figure, iconButton, linkTo, meter, note, status, waiting } from "./widgets.js";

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

/** @param {string} title @param {Child[]} content */
const section = (title, ...content) => h("section", { "data-key": title }, h("h3", null, title), content);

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
      figure(booked ? `services, ${booked} booked` : "services", text.number(twin.shown.services.size - booked)), figure("carried", text.rate(gbps)),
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
  const events = [...heard, ...before.filter((e) => e.seq <= until)];
  return h("ol", "feed", events.slice(0, fed).map((e) => h("li", { "data-key": e.seq, class: tone(e.type) },
    linkTo(text.clock(e.time), { at: e.seq }), h("span", { title: e.summary }, e.summary))));
}

/** What is known of a lightpath, for the panel and for tooltips. @param {Lightpath} lp */
export function lightpathFacts(lp) {
  return facts({
    Route: [`${text.route(lp)}, `, h("span", "whole", `${text.number(lp.km)} km`)],
    Slot: text.slot(lp),
    Frequency: text.frequency(twin.shown.head.grid, lp),
    Mode: lp.mode && `${lp.mode}, ${text.rate(lp.gbps)}`,
    Margin: lp.margin_db !== undefined && `${lp.margin_db.toFixed(1)} dB`,
    GSNR: Boolean(lp.gsnr_db) && `${lp.gsnr_db?.toFixed(1)} dB in 0.1 nm`,
    Role: lp.role,
    Starts: lp.start && text.moment(lp.start),
    Ends: lp.end && text.moment(lp.end),
    Status: lp.status !== "up" && status(lp.status),
  });
}

/** @param {string} id */
function service(id) {
  const s = twin.shown.services.get(id), lightpaths = twin.shown.of(id);
  // The story goes on only when the service changes.
  const told = story.ask(on(`/services/${encodeURIComponent(id)}/why`), {}, JSON.stringify([twin.live.services.get(id), twin.live.of(id)]));
  const traits = [s?.protect && "protected", s?.pinned && "pinned", s?.priority === "high" && "high priority"].filter(Boolean).join(", ");
  return [
    s ? facts({
      Status: status(s.status), Between: text.ends(s), Size: text.size(s), Served: s.status === "squeezed" && text.rate(s.served_gbps), Terms: traits,
      Shape: s.shape, Functions: s.chain?.map((stage) => stage.function).join(" → "),
    }) : note("It is not in the network at this moment."),
    s && isOperable() && h("div", "tools", button("Resize…", () => resizeService(s)), button("Remove…", () => removeService(s), "danger")),
    lightpaths.map((lp) => section(lightpaths.length > 1 ? `Lightpath ${lp.id}` : "Lightpath", lightpathFacts(lp))),
    section("Story", told ? h("ol", "story", told.story.slice(-200).map((line) => h("li", `${tone(line.type)} ${line.seq > twin.shown.head.seq ? "later" : ""}`,
      linkTo(text.moment(line.time), { at: line.seq }), h("p", null, line.text)))) : waiting(story)),
  ];
}

/** @param {string} id */
function link(id) {
  const l = twin.shown.links.get(id);
  if (!l) return note("There is no such link at this moment.");
  if (l.through) {
    return [note(`A route through ${l.through}, which advertises no more of it than this.`),
      facts({ Between: `${l.a} and ${l.b}`, Length: `${text.number(l.km)} km`, Free: text.count(l.slices - l.used_slices, "slice") })];
  }
  const owners = new Set(twin.shown.on(id).map((lp) => lp.service));
  return [
    facts({
      Status: status(!l.up ? "cut" : l.degradations ? "degraded" : "up"),
      Between: [linkTo(l.a, { node: l.a }), " and ", linkTo(l.b, { node: l.b })],
      Length: `${text.number(l.km)} km`,
      Load: meter(load(l), `${l.used_slices} of ${l.slices} slices`),
      "Risk groups": l.risk_groups?.join(", "),
      See: [linkTo("spectrum", { view: "spectrum" }), " · ", linkTo("events", { view: "audit", on: id })],
    }),
    h("div", "tools",
      l.up && mayManage() && button("What if it is cut?", () => tryCut(l)),
      isOperable() && (l.up ? button("Cut", () => failLink(l), "danger") : button("Repair", () => repairLink(l), "primary"))),
    section("Services", serviceList([...owners].flatMap((owner) => twin.shown.services.get(owner) ?? []))),
  ];
}

/** @param {string} name */
function node(name) {
  const site = twin.shown.head.nodes.find((n) => n.name === name);
  if (!site) return note("There is no such node at this moment.");
  return [
    facts({ Place: site.lat !== undefined && `${site.lat}°, ${site.lon}°`, Domain: site.domain, Transponders: site.transponders }),
    section("Links", linkList([...twin.shown.links.values()].filter((l) => l.a === name || l.b === name))),
    section("Services that end here", serviceList([...twin.shown.services.values()].filter((s) => s.from === name || s.to === name || s.destinations?.includes(name)))),
  ];
}
