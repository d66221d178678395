// The commands that make, promote and delete branches.

import { branch, go, param } from "../core/address.js";
import { get, on } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, moment } from "../core/format.js";
import { Intent } from "../core/intent.js";
import { branchList, era, shownTime, twin } from "../core/twin.js";
import { ask, attempt } from "./dialog.js";
import { choice, field, row } from "./fields.js";
import { cut, done } from "./operate.js";
import { changedPolicy, policyField } from "./policy.js";
import { stepsOffer } from "./preview.js";
import { note, toast } from "./widgets.js";

/** What each replay of this visit came to, by its branch. @type {Map<string, any>} */
export const replays = new Map();

/** A name that no branch has. @param {string} stem */
export function freeName(stem) {
  const taken = new Set(branchList.data?.branches.map((b) => b.name));
  let n = 1;
  while (taken.has(`${stem}-${n}`)) n++;
  return `${stem}-${n}`;
}

/** @param {string} name @param {Params} [changes] */
export function enter(name, changes) {
  branchList.expire();
  go({ branch: name, at: null, with: null, ...changes });
}

const forkPoint = () => (era() === "past" ? param("at") : undefined);

/** @param {Intent} intent @param {string} name @param {string | undefined} at */
function create(intent, name, at) {
  replays.delete(name);
  return intent.send("POST", "v1/branches", { name, from: intent.branch, at });
}

export function fork() {
  const at = forkPoint();
  ask({
    title: "Fork here",
    relation: "From",
    action: "Fork",
    body: [
      note(`The new branch starts from ${branch()} as of ${era() === "past" ? moment(shownTime()) : "now"}. Nothing done on it touches ${branch()}.`),
      field("Name", "name", { required: true, value: freeName("trial") }),
    ],
    submit: async ({ name }, intent) => (await create(intent, name, at), enter(name)),
  });
}

/** Forks, cuts the link there, and shows the difference. @param {Link} link */
export function tryCut(link) {
  const name = freeName("cut"), at = forkPoint();
  return attempt(`Try the cut of ${link.id} on a fork`, async (intent) => {
    await create(intent, name, at);
    branchList.expire();
    await cut(link, intent, on("/links/fail", name));
    enter(name, { view: "whatif", link: null, domain: null });
  });
}

export const replay = () => attempt("Read the policy", async (intent) => {
  const since = era() === "past" && branch() === intent.branch ? { [twin.shown.head.seq + 1]: moment(shownTime()) } : {};
  const [{ keys }, { policy }] = await Promise.all([get("v1/policy-keys"), get(on("/policy", intent.branch))]);
  const usual = ["defrag", "fit", "k", "order", "restoration", "after_repair"];
  /** @param {boolean} wanted */
  const fields = (wanted) => h("div", "fields", keys.map((/** @type {any} */ key) => usual.includes(key.key) === wanted && policyField(key, policy[key.key])));
  ask({
    title: "Run the history under another policy",
    intent,
    relation: "From",
    action: "Run",
    body: [
      note("Every request, removal, cut and repair is decided again on a new branch."),
      row(field("Name", "branch", { required: true, value: freeName("replay") }), choice("From", "since", { ...since, "": "the beginning" })),
      fields(true),
      h("details", null, h("summary", null, "More keys"), fields(false)),
    ],
    async submit({ branch: name, since, ...values }) {
      replays.set(name, await intent.send("POST", "/whatif/replay", { name, since: since || undefined, set: changedPolicy(policy, values) }));
      enter(name, { view: "whatif" });
    },
  });
});

/** Shows the steps, and carries out just those when asked to. @param {Branch} child */
export function promote({ name, parent = "main" }) {
  const path = on("/promote", name);
  ask({
    title: `Promote ${name} into ${parent}`,
    intent: new Intent(parent),
    async preview(intent) {
      const promotion = await intent.preview(path);
      return stepsOffer(promotion, promotion.steps, `${parent} has all that this branch would bring.`);
    },
    async submit(_, intent, expect) {
      done(await intent.send("POST", path, undefined, { expect }), `${name} is promoted.`);
      enter(parent);
    },
  });
}

/** @param {Branch} doomed */
export function deleteBranch(doomed) {
  ask({
    title: `Delete branch ${doomed.name}?`,
    action: "Delete",
    danger: true,
    intent: new Intent(doomed.name),
    body: note(`Its own ${count(doomed.seq - doomed.fork_seq, "event")} will be gone for good.`),
    async submit(_, intent) {
      enter(doomed.parent ?? "main"); // first, so that the page is not following it as it goes
      await intent.send("DELETE", on("", doomed.name));
      branchList.expire();
      toast(`${doomed.name} is deleted.`);
    },
  });
}
