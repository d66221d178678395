// The commands that run planners and decide on their plans.

import { branch, go } from "../core/address.js";
import { on, send } from "../core/api.js";
import { count, percent } from "../core/format.js";
import { ask, attempt, field, tick } from "./dialog.js";
import { done } from "./operate.js";
import { note } from "./widgets.js";

/** @param {{before: number, after: number}} change */
export const fragmentationText = ({ before, after }) => `${percent(before, 1)} → ${percent(after, 1)}`;

/** @param {string} [planner] asked for if absent */
export function runPlanner(planner) {
  ask({
    title: planner ? `Defragment ${branch()}` : `Run a planner on ${branch()}`,
    action: "Run",
    body: [
      planner ? note("Moves lightpaths to lower slices, so that the free ones join up.") : field("Planner", "planner", { required: true }, ["compact", "restoration", "after_repair", "margin"]),
      tick("Only propose the plan", "propose", !planner),
    ],
    async submit(v) {
      const reply = await send("POST", on("/plans/run"), { planner: planner ?? v.planner, propose: Boolean(v.propose) });
      const gain = reply.fragmentation ? `; fragmentation ${fragmentationText(reply.fragmentation)}` : "";
      done(reply, reply.steps ? `Plan ${reply.plan} ${reply.proposed ? "proposes" : "took"} ${count(reply.steps, "step")}${gain}.` : "The planner found nothing to do.");
      if (reply.proposed) go({ view: "plans", plan: reply.plan });
    },
  });
}

/** @param {number} plan */
export const approve = (plan) => attempt(`Plan ${plan} was not carried out`, async () => done(await send("POST", on("/plans/approve"), { plan }), `Plan ${plan} is approved.`));

/** @param {number} plan */
export function reject(plan) {
  ask({
    title: `Reject plan ${plan}`,
    action: "Reject",
    danger: true,
    body: field("Reason, for the audit", "reason", { placeholder: "optional" }),
    submit: async ({ reason }) => done(await send("POST", on("/plans/reject"), { plan, detail: reason }), `Plan ${plan} is rejected.`),
  });
}
