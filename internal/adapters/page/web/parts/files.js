// Imports a network, a history or virtual networks, dropped on the page or picked.

import { branch, go } from "../core/address.js";
import { on, send } from "../core/api.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { twin } from "../core/twin.js";
import { enter, freeName } from "./branching.js";
import { ask, choice, field, tick } from "./dialog.js";
import { done } from "./operate.js";
import { request } from "./request.js";
import { mayManage } from "./signin.js";
import { note, toast } from "./widgets.js";

export function acceptDrops() {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", mayManage());
  });
  addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    const files = event.dataTransfer?.files;
    document.body.classList.remove("dropping");
    if (!files?.length) return;
    event.preventDefault();
    if (!mayManage()) toast("Your token may not import files.", "bad");
    else if (files.length > 1) toast("Drop one file at a time.", "bad");
    else offer(files[0]);
  });
}

export function pickFile() {
  const input = h("input", { type: "file" });
  input.onchange = () => input.files?.[0] && offer(input.files[0]);
  input.click();
}

/** @param {string} start of a file */
function guessKind(start) {
  if (!twin.live.links.size) return "network";
  if (/\baction\b/i.test(start.trim().split("\n")[0])) return "history";
  return /\bkind\W+(transparent|opaque)\b/i.test(start) ? "vnets" : "network";
}

/** Its start suggests what the file is, and the user has the last word. @param {File} file */
async function offer(file) {
  const guess = guessKind((await file.slice(0, 64_000).text()).replaceAll("\0", ""));
  const kind = choice("The file holds", "kind", { network: "a network", history: "a history of requests, cuts and repairs", vnets: "one virtual network or several" }, guess);
  const extras = {
    network: h("div", null, tick("Also provision its demands", "demands", true)),
    history: h("div", null, field(`Into a new branch; if empty, into ${branch()}`, "into", { value: freeName("history") })),
  };
  /** @param {string} chosen */
  const show = (chosen) => Object.entries(extras).forEach(([key, fields]) => (fields.hidden = key !== chosen));
  kind.onchange = (event) => show(/** @type {HTMLSelectElement} */ (event.target).value);
  show(guess);
  document.querySelector(/** @type {"dialog"} */ ("dialog:not([closedby])"))?.close(); // the file takes the place of a form
  ask({
    title: `Import ${file.name}`,
    action: "Import",
    body: [kind, Object.values(extras)],
    submit: (v) => (v.kind === "vnets" ? importVirtual(file) : v.kind === "history" ? importHistory(file, v.into) : importNetwork(file, { name: file.name, demands: Boolean(v.demands) })),
  });
}

/** Several are a batch, of which as many as fit are lit. @param {File} file */
async function importVirtual(file) {
  const { networks, warnings } = await send("POST", "v1/vnets/read", file, { name: file.name });
  if (networks.length === 1) {
    await request(networks[0], "/vnets");
    if (warnings?.length) report(`Imported ${file.name}.`, warnings);
    return;
  }
  /** @type {{accepted: number, fault?: string, networks: {id: string, status: string, reason?: string, detail?: string}[]}} */
  const reply = await send("POST", on("/vnets/batch"), { networks });
  const outcome = `Lit ${reply.accepted} of ${count(networks.length, "virtual network")}.`;
  const remarks = [...reply.networks.filter((v) => v.status !== "ok").map((v) => `${v.id} is refused (${v.reason}): ${v.detail}`), ...(warnings ?? [])];
  if (remarks.length) report(outcome, remarks);
  else done(reply, outcome);
  go({ view: "vnets", at: null });
}

/** Shows first what would change, if there is a network already. @param {File | undefined} file @param {Params} params */
export async function importNetwork(file, params) {
  const carryOut = async () => {
    const reply = await send("POST", on("/topology"), file, params);
    const demands = reply.demands ? `; ${reply.accepted} of ${count(reply.demands, "demand")} accepted` : "";
    report(`Imported ${count(reply.nodes, "node")} and ${count(reply.links, "link")}${demands}.`, reply.warnings);
    go({ at: null });
  };
  if (!twin.live.links.size) return carryOut();
  /** @type {{changes: any[]}} */
  const { changes } = await send("POST", on("/topology"), file, { ...params, dry_run: true });
  return ask({
    title: `Replace the network of ${branch()}?`,
    action: "Replace",
    danger: true,
    body: [note(`${count(changes.length, "change")}. The services stay.`), h("ol", "steps", changes.slice(0, 200).map((change) => h("li", null, changeText(change))))],
    submit: carryOut,
  });
}

/** One difference between two networks, in words. @param {{change: string, kind: string, name?: string, field?: string, old?: unknown, new?: unknown}} c */
export function changeText(c) {
  const subject = `${c.kind} ${c.name ?? ""}`.trim(), brief = (/** @type {unknown} */ value) => (JSON.stringify(value) ?? "none").slice(0, 60);
  if (c.field === "up") return `${subject} is ${c.new ? "up" : "cut"}`;
  return c.change === "changed" ? `${subject}: ${c.field} ${brief(c.old)} → ${brief(c.new)}` : `${subject} ${c.change}`;
}

/** @param {File} file @param {string} into */
async function importHistory(file, into) {
  const reply = await send("POST", on("/history"), file, { name: file.name, into });
  report(`Played ${count(reply.rows, "row")}: ${reply.accepted} accepted, ${reply.refused} refused.`, reply.warnings);
  enter(reply.branch);
}

/** @param {string} outcome @param {string[]} [warnings] */
function report(outcome, warnings) {
  const assumed = warnings?.filter((warning) => !warning.includes("has no demands")) ?? [];
  if (assumed.length) ask({ title: outcome, body: h("ul", "steps", assumed.map((warning) => h("li", null, warning))) });
  else toast(outcome);
}
