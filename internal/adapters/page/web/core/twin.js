// Follows the branch that the address names, and holds the network as of the address's moment.

import { branch, onAddress, param } from "./address.js";
import { asProblem, get, on, pause, session, url } from "./api.js";
import { noNews } from "./events.js";
import { calendar, iso } from "./format.js";
import { Network } from "./network.js";
import { Query } from "./query.js";
import { redraw } from "./redraw.js";
import { listen } from "./stream.js";

const recentEvents = 12, mostMarks = 3000;

function blank() {
  return {
    /** The branch's present. */
    live: new Network(),
    /** The same as the chosen domain, or the broker, sees it. */
    present: new Network(),
    /** What the views draw: the present, the past or what is booked. */
    shown: new Network(),
    /** @type {"connecting" | "open" | "lost" | "denied"} */
    connection: "connecting",
    /** Why the branch or the moment cannot be shown. */
    problem: "",
    /** The last event that has been heard; -1 before the first state. */
    heard: -1,
    /** The latest events, the oldest first. @type {Entry[]} */
    recent: [],
    /** @type {Mark[]} */
    marks: [],
    /** Where the branch's history begins, and its clock; in milliseconds since 1970. */
    start: 0,
    now: 0,
  };
}

export const twin = blank();

/** @type {Query<{branches: Branch[]}>} */
export const branchList = new Query();

/** All branches, as of a few seconds ago at most. */
export const branches = () => (twin.connection === "connecting" ? branchList.data : branchList.ask("v1/branches", {}, Math.floor(Date.now() / 3000)))?.branches ?? [];

const atTime = () => (/^\d*$/.test(param("at")) ? NaN : Date.parse(param("at")));

export const era = () => (!param("at") ? "now" : atTime() > twin.now ? "ahead" : "past");

/** The time that is shown, in milliseconds since 1970. */
export const shownTime = () => (era() === "now" ? twin.now : atTime() || Math.max(Date.parse(twin.shown.head.time) || 0, twin.start));

/** The `at` or `until` for a query that follows the slider: the event that is shown, or "" for the present. */
export const shownSeq = () => (era() === "past" ? String(twin.shown.head.seq) : "");

/** The version of an answer about the moment that is shown: the past does not go stale. */
export const shownVersion = () => (era() === "past" ? 0 : twin.live.head.seq);

/** The `at` for a query to another branch, where only times mean the same. */
export const shownMoment = () => (era() === "past" ? iso(shownTime()) : "");

/** Stands for the broker where a domain is named. */
export const broker = "(broker)";

/** Whose view is shown: a domain's, the broker's, or "" for the whole network. */
export const shownDomain = () => param("domain") || session.domain;

/** A Network that follows the answers to a question for a state. */
class Asked {
  /** @type {Query<State>} */
  query = new Query();
  #network = new Network();
  /** @type {State | undefined} */
  #state;

  /** @param {string} at @param {unknown} [version] */
  ask(at, version) {
    const state = this.query.ask(on(shownDomain() === broker ? "/broker" : "/state"), { at, domain: shownDomain() === broker ? "" : shownDomain() }, version);
    if (state && state !== this.#state) this.#network.replace((this.#state = state));
    return state && this.#network;
  }
}

let following = "", stop = new AbortController(), seen = new Asked(), past = new Asked();
let ahead = new Network(), aheadKey = "", settledDomain = "";

/** Points twin.shown at the address's moment. It runs first in each redraw. */
export function settle() {
  if (!twin.live.version) return;
  if (settledDomain !== shownDomain()) [settledDomain, twin.shown, aheadKey] = [shownDomain(), new Network(), ""];
  const isPartial = shownDomain() !== session.domain;
  twin.present = isPartial ? (seen.ask("", twin.live.version) ?? new Network()) : twin.live;
  if (era() === "past") {
    twin.shown = past.ask(param("at")) ?? twin.shown;
  } else {
    if (past.query.data || past.query.error) past = new Asked(); // or the next visit would begin with this one's moment
    const key = `${param("at")} ${twin.present.version}`;
    if (era() === "ahead" && key !== aheadKey) ahead.replace(twin.present.ahead(atTime()));
    [twin.shown, aheadKey] = era() === "ahead" && twin.present.version ? [ahead, key] : [twin.present, ""];
  }
  if (twin.connection === "open") twin.problem = era() === "past" ? past.query.error : isPartial ? seen.query.error : "";
}

/** Whether the moment that the address names has yet to come from the server. */
export const isLoading = () => !twin.shown.version || (era() === "past" && past.query.busy);

/** Starts afresh on the address's branch. */
export function connect() {
  stop.abort();
  [following, stop, seen, past, ahead, aheadKey] = [branch(), new AbortController(), new Asked(), new Asked(), new Network(), ""];
  Object.assign(twin, blank());
  follow(following, stop.signal);
  redraw();
}

onAddress(() => following && following !== branch() && connect());

// A browser allows a server only a few connections, so a tab that nobody looks at gives its own up.
let dozing = 0;
document.addEventListener("visibilitychange", () => {
  clearTimeout(dozing);
  if (document.hidden) dozing = window.setTimeout(() => stop.abort(), 10_000);
  else if (following && stop.signal.aborted) connect();
});

/** Stands in for the stream, which tells of all domains and so is closed to a token that is bound to one. @param {string} name @param {AbortSignal} signal */
async function poll(name, signal) {
  /** @type {{branches: Branch[]}} */
  const { branches: all } = await get("v1/branches");
  /** @param {string} of @returns {string | undefined} */
  const startOf = (of) => all.filter((b) => b.name === of).map((b) => (b.parent && b.fork_seq ? startOf(b.parent) : b.start))[0];
  for (; ; await pause(1000)) {
    const state = await get(on("/state", name));
    signal.throwIfAborted();
    if (state.seq !== twin.heard || twin.connection !== "open") take("state", state);
    take("clock", { start: startOf(name), now: state.time });
  }
}

/** Listens for as long as the branch is shown, and after a break goes on from the last event heard. @param {string} name @param {AbortSignal} signal */
async function follow(name, signal) {
  for (let failures = 0; !signal.aborted; await pause(Math.min(250 * 2 ** failures++, 4000))) {
    try {
      if (session.domain) await poll(name, signal);
      await listen(url(on("/events", name), { state: true, after: twin.heard < 0 ? null : twin.heard }), signal, (kind, data) => {
        if (kind === "state") loadMarks(name, signal);
        failures = 0;
        take(kind, data);
      });
    } catch (error) {
      if (signal.aborted) return;
      const { status, message } = asProblem(error);
      if (status === 422 && twin.heard >= 0) return connect(); // it is another log than before
      const denied = [401, 403, 404, 422].includes(status);
      [twin.connection, twin.problem] = denied ? ["denied", message] : ["lost", ""];
      redraw();
      if (denied) return;
    }
  }
}

/** @type {string[]} */
let moved = [];

/** @param {string} kind @param {any} data */
function take(kind, data) {
  switch (kind) {
    case "event":
      twin.heard = data.seq;
      if (!noNews.includes(data.type) && twin.recent.push(data) > recentEvents) twin.recent.shift();
      if (data.mark) twin.marks.push({ seq: data.seq, time: data.time, kind: data.mark, summary: data.summary });
      if (data.type === "lightpath.moved") moved.push(data.data.to.id);
      return; // the state that follows from it comes next
    case "state":
      twin.live.replace(data);
      [twin.heard, moved] = [data.seq, []];
      return; // and so does the clock
    case "patch":
      twin.live.patch(data, moved);
      moved = [];
      if (twin.marks.length > mostMarks) loadMarks(following, stop.signal);
      break;
    case "clock":
      [twin.start, twin.now, twin.connection] = [Date.parse(data.start), Date.parse(data.now), "open"];
      calendar.now = twin.now;
  }
  redraw();
}

/** Puts the server's thinned list before the marks that come in meanwhile. @param {string} name @param {AbortSignal} signal */
async function loadMarks(name, signal) {
  twin.marks = twin.marks.slice(-mostMarks / 2);
  /** @type {{seq: number, marks: Mark[]} | undefined} */
  const list = await get(on("/marks", name)).catch(() => undefined); // they come again with the connection
  if (!list || signal.aborted) return;
  twin.marks = [...list.marks, ...twin.marks.filter((mark) => mark.seq > list.seq)];
  redraw();
}
