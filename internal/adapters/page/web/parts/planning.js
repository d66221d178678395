// The commands that run planners and decide on their plans. None is carried out but as it was shown.

import { go } from "../core/address.js";
import { count, percent } from "../core/format.js";
import { ask } from "./dialog.js";
import { field, tick } from "./fields.js";
import { done } from "./operate.js";
import { stepsOffer } from "./preview.js";
import { note } from "./widgets.js";

/** @import { Intent } from "../core/intent.js" */

/** @param {{before: number, after: number}} change */
export const fragmentationText = ({ before, after }) => `${percent(before, 1)} → ${percent(after, 1)}`;

/** @param {string} [planner] asked for if absent */
export function runPlanner(planner) {
  ask({
    title: planner ? "Defragment" : "Run a planner",
    action: "Run",
    body: [
      planner ? note("Moves lightpaths to lower slices, so that the free ones join up.") : field("Planner", "planner", { required: true }, ["compact", "restoration", "after_repair", "margin"]),
      tick("Only propose the plan", "propose", !planner),
      note("A plan that is not only proposed is shown first."),
    ],
    async submit(v, intent) {
      const command = { planner: planner ?? v.planner, propose: Boolean(v.propose) };
      if (command.propose) return run(intent, command);
      const preview = async () => {
        const plan = await intent.preview("/plans/run", command);
        return stepsOffer(plan, plan.planned ?? [], "The planner finds nothing to do.", plan.proposed ? "Propose" : "Carry out");
      };
      await preview(); // a name that no planner has is told of in this form
      return ask({ title: `The plan of ${command.planner}`, intent, preview, submit: (_values, _intent, expect) => run(intent, command, expect) });
    },
  });
}

/** @param {Intent} intent @param {object} command @param {string} [expect] */
async function run(intent, command, expect) {
  const reply = await intent.send("POST", "/plans/run", command, { expect });
  const gain = reply.fragmentation ? `; fragmentation ${fragmentationText(reply.fragmentation)}` : "";
  done(reply, reply.steps ? `Plan ${reply.plan} ${reply.proposed ? "proposes" : "took"} ${count(reply.steps, "step")}${gain}.` : "The planner found nothing to do.");
  if (reply.proposed) go({ view: "plans", branch: intent.branch, plan: reply.plan });
}

/** @param {number} plan */
export function approve(plan) {
  ask({
    title: `Approve plan ${plan}`,
    async preview(intent) {
      const approval = await intent.preview("/plans/approve", { plan });
      return stepsOffer(approval, approval.planned ?? [], "It has no steps.");
    },
    submit: async (_, intent, expect) => done(await intent.send("POST", "/plans/approve", { plan }, { expect }), `Plan ${plan} is approved.`),
  });
}

/** @param {number} plan */
export function undo(plan) {
  ask({
    title: `Take plan ${plan} back`,
    async preview(intent) {
      const back = await intent.preview("/plans/undo", { plan });
      return stepsOffer(back, back.steps, "There is nothing to take back.");
    },
    submit: async (_, intent, expect) => done(await intent.send("POST", "/plans/undo", { plan }, { expect }), `Plan ${plan} is taken back.`),
  });
}

/** @param {number} plan */
export function reject(plan) {
  ask({
    title: `Reject plan ${plan}`,
    action: "Reject",
    danger: true,
    body: field("Reason, for the audit", "reason", { placeholder: "optional" }),
    submit: async ({ reason }, intent) => done(await intent.send("POST", "/plans/reject", { plan, detail: reason }), `Plan ${plan} is rejected.`),
  });
}
