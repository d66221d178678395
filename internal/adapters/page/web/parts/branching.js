// The commands that make, promote and delete branches.

import { branch, go, param } from "../core/address.js";
import { get, on, send } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, moment, route, size, slot } from "../core/format.js";
import { branchList, era, shownTime, twin } from "../core/twin.js";
import { ask, attempt, choice, field, row } from "./dialog.js";
import { cut, done } from "./operate.js";
import { changedPolicy, policyField } from "./policy.js";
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

/** @param {string} name */
function create(name) {
  replays.delete(name);
  return send("POST", "v1/branches", { name, from: branch(), at: era() === "past" ? param("at") : undefined });
}

export function fork() {
  ask({
    title: "Fork here",
    action: "Fork",
    body: [
      note(`The new branch starts from ${branch()} as of ${era() === "past" ? moment(shownTime()) : "now"}. Nothing done on it touches ${branch()}.`),
      field("Name", "name", { required: true, value: freeName("trial") }),
    ],
    submit: async ({ name }) => (await create(name), enter(name)),
  });
}

/** Forks, cuts the link there, and shows the difference. @param {Link} link */
export const tryCut = (link) => attempt("The cut was not tried", async () => {
  const name = freeName("cut");
  await create(name);
  branchList.expire();
  await cut(link, name);
  enter(name, { view: "whatif", link: null, domain: null });
});

export const replay = () => attempt("The policy cannot be read", async () => {
  const [{ keys }, { policy }] = await Promise.all([get("v1/policy-keys"), get(on("/policy"))]);
  const usual = ["defrag", "fit", "k", "order", "restoration", "after_repair"];
  /** @param {boolean} wanted */
  const fields = (wanted) => h("div", "fields", keys.map((/** @type {any} */ key) => usual.includes(key.key) === wanted && policyField(key, policy[key.key])));
  const since = era() === "past" ? { [twin.shown.head.seq + 1]: moment(shownTime()) } : {};
  ask({
    title: `Run the history of ${branch()} under another policy`,
    action: "Run",
    body: [
      note("Every request, removal, cut and repair is decided again on a new branch."),
      row(field("Name", "branch", { required: true, value: freeName("replay") }), choice("From", "since", { ...since, "": "the beginning" })),
      fields(true),
      h("details", null, h("summary", null, "More keys"), fields(false)),
    ],
    async submit({ branch: name, since, ...values }) {
      replays.set(name, await send("POST", on("/whatif/replay"), { name, since: since || undefined, set: changedPolicy(policy, values) }));
      enter(name, { view: "whatif" });
    },
  });
});

/** @param {any} step */
function stepText({ op, service, request, lightpaths = [], policy, ...step }) {
  const places = lightpaths.map((/** @type {Lightpath} */ lp) => `${route(lp)}, ${slot(lp)}`).join("; ");
  if (policy) return `set ${Object.entries(policy).map(([key, value]) => `${key}=${value}`).join(", ")}`;
  if (op === "topology") return "change the network";
  return [op, service ?? request?.id, op === "resize" && `to ${size(step)}`, places && `${op === "move" ? "to" : "on"} ${places}`].filter(Boolean).join(" ");
}

/** Shows the steps, and carries them out only when asked to. @param {Branch} child */
export const promote = (child) => attempt(`${child.name} cannot be promoted`, async () => {
  const path = on("/promote", child.name), most = 200;
  /** @type {{steps: object[]}} */
  const { steps } = await send("POST", path, undefined, { dry_run: true });
  ask({
    title: `Promote ${child.name} into ${child.parent}`,
    action: steps.length ? `Carry out ${count(steps.length, "step")}` : undefined,
    body: steps.length
      ? [note(`These steps are carried out on ${child.parent}, all or none.`), h("ol", "steps", steps.slice(0, most).map((step) => h("li", null, stepText(step)))),
        steps.length > most && note(`And ${steps.length - most} more.`)]
      : note(`${child.parent} has all that this branch would bring.`),
    async submit() {
      done(await send("POST", path), `${child.name} is promoted.`);
      enter(child.parent ?? "main");
    },
  });
});

/** @param {Branch} doomed */
export function deleteBranch(doomed) {
  ask({
    title: `Delete branch ${doomed.name}?`,
    action: "Delete",
    danger: true,
    body: note(`Its own ${count(doomed.seq - doomed.fork_seq, "event")} will be gone for good.`),
    async submit() {
      enter(doomed.parent ?? "main"); // first, so that the page is not following it as it goes
      await send("DELETE", on("", doomed.name));
      branchList.expire();
      toast(`${doomed.name} is deleted.`);
    },
  });
}
