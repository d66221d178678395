// How the branch decides, and a form to change that.

import { branch } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { Query } from "../core/query.js";
import { era, shownSeq, shownVersion } from "../core/twin.js";
import { ask } from "../parts/dialog.js";
import { done } from "../parts/operate.js";
import { policyField } from "../parts/policy.js";
import { mayOperate } from "../parts/signin.js";
import { button, heading, note, table, waiting } from "../parts/widgets.js";

/** @import { PolicyKey } from "../parts/policy.js" */

/** @type {Query<{keys: PolicyKey[]}>} */
const known = new Query();
/** @type {Query<{policy: Record<string, string | number>}>} */
const current = new Query();

/** @param {PolicyKey} key @param {string | number} value */
function change(key, value) {
  ask({
    title: `Set ${key.key}`,
    action: "Set",
    body: [policyField(key, value), note(`${key.meaning}. Use ${key.allowed}. The default is ${key.default}.`)],
    async submit(policy, intent) {
      done(await intent.send("PATCH", "/policy", { policy }), `${key.key} is ${policy[key.key]}.`);
      current.expire();
    },
  });
}

/** @param {PolicyKey[]} keys @param {Record<string, string | number>} policy */
function rows(keys, policy) {
  return [...keys].sort((a, b) => a.position - b.position).map((key, i, sorted) => ({
    key: key.key,
    cells: [
      key.subject !== sorted[i - 1]?.subject && h("b", null, key.subject),
      h("code", null, key.key), [h("b", null, policy[key.key]), String(policy[key.key]) !== key.default && h("small", null, ` (default ${key.default})`)],
      era() !== "past" && mayOperate() && button(["Change", h("span", "unseen", ` ${key.key}`)], () => change(key, policy[key.key]), "link"),
      [`${key.meaning}: `, h("small", null, key.allowed)],
    ],
  }));
}

/** @type {View} */
export default {
  title: "Policy",
  order: 110,
  icon: "M3 6h7M14 6h3M3 14h3M10 14h7M12 8a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM8 16a2 2 0 1 0 0-4 2 2 0 0 0 0 4z",
  standalone: true,
  mount(root) {
    return () => {
      const keys = known.ask("v1/policy-keys")?.keys, policy = current.ask(on("/policy"), { at: shownSeq() }, shownVersion())?.policy;
      fill(root, heading("Policy", `How ${branch()} decides. A change counts from now on.`),
        h("div", "scrolls", !keys || !policy ? waiting(keys ? current : known) : table(["Subject", "Key", "Value", "", "Meaning and values"], rows(keys, policy))));
    };
  },
};
