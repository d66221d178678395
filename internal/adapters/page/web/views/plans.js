// What planners have done, and what they propose.

import { go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { moment } from "../core/format.js";
import { Query } from "../core/query.js";
import { era, shownSeq, shownVersion, twin } from "../core/twin.js";
import { approve, fragmentationText, reject, runPlanner, undo } from "../parts/planning.js";
import { play } from "../parts/player.js";
import { lossList, numbered } from "../parts/preview.js";
import { mayOperate } from "../parts/signin.js";
import { button, facts, heading, linkTo, note, status, table, waiting } from "../parts/widgets.js";

/**
 * @typedef {object} Plan
 * @property {number} id
 * @property {string} time
 * @property {string} planner
 * @property {string} status
 * @property {number} step_count
 * @property {number} [started]
 * @property {string} [why]
 * @property {string} [for]
 * @property {string} [detail]
 * @property {string} [stale]
 * @property {string} [decided_by]
 * @property {{service: string}[]} [unserved]
 * @property {{before: number, after: number}} [fragmentation]
 * @property {Loss[]} [losses]
 * @property {{summary: string}[]} [changes]
 */

/** @type {Query<{plans: Plan[]}>} */
const list = new Query();
/** @type {Query<Plan>} */
const one = new Query();

/** @param {number} started @param {number} events */
function watch(started, events) {
  go({ view: "spectrum", at: started, service: null });
  play(started + events);
}

/** @param {Plan} plan */
function detail(plan) {
  const { id, started, changes = [] } = plan, mayChange = era() !== "past" && mayOperate();
  return h("section", { class: "card", "data-key": id },
    h("h2", null, `Plan ${id} of ${plan.planner}`),
    facts({
      Status: status(plan.status), Cause: plan.why ?? (plan.for && `room for ${plan.for}`), "Decided by": plan.decided_by, Detail: plan.detail,
      Fragmentation: plan.fragmentation && fragmentationText(plan.fragmentation),
      "No place for": plan.unserved?.map(({ service }) => [linkTo(service, { service }), " "]),
    }),
    plan.stale && h("p", "problem", `It no longer fits: ${plan.stale}`),
    plan.losses && lossList(plan.losses),
    h("div", "tools",
      mayChange && plan.status === "proposed" && [button("Approve…", () => approve(id), "primary", Boolean(plan.stale)), button("Reject…", () => reject(id), "danger")],
      started !== undefined && changes.length > 0 && button("Watch it step by step", () => watch(started, changes.length)),
      mayChange && ["done", "partial"].includes(plan.status) && changes.length > 0 && button("Undo…", () => undo(id))),
    numbered(changes, (change) => change.summary));
}

/** @type {View} */
export default {
  title: "Plans",
  order: 50,
  icon: "M3 5.5l1.5 1.5L7 4M3 13.5l1.5 1.5L7 12M10.5 6H17M10.5 14H17",
  badge: () => twin.live.head.proposals.length,
  mount(root) {
    return () => {
      const version = shownVersion(), plans = list.ask(on("/plans"), { until: shownSeq() }, version)?.plans;
      // An open proposal may be older than the latest plans that are listed.
      const open = twin.shown.head.proposals, newestFirst = [...(plans ?? [])].reverse();
      const id = Number(param("plan")) || open[0]?.id || newestFirst[0]?.id, plan = id ? one.ask(on(`/plans/${id}`), {}, version) : undefined;
      fill(root,
        heading("Plans", open.length ? ["Waiting for a decision: ", open.map((p) => [linkTo(`plan ${p.id}`, { plan: p.id }), " "])] : "Nothing waits for a decision.",
          button("Run a planner…", () => runPlanner(), "", era() !== "now" || !mayOperate())),
        h("div", "halves",
          h("div", "scrolls", !plans ? waiting(list) : !plans.length ? note("No planner has run yet. Cut a link, or run one.") : table(["Plan", "Time", "Planner", "#Steps", "Status"],
            newestFirst.map((p) => ({ key: p.id, chosen: p.id === id, cells: [linkTo(p.id, { plan: p.id }), moment(p.time), p.planner, p.step_count, status(p.status)] })))),
          h("div", "scrolls bare", Boolean(id) && (plan ? detail(plan) : waiting(one)))));
    };
  },
};
