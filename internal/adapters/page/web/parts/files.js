// Imports a network, a history or virtual networks, dropped on the page or picked.

import { branch, go } from "../core/address.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { Intent } from "../core/intent.js";
import { twin } from "../core/twin.js";
import { enter, freeName } from "./branching.js";
import { ask } from "./dialog.js";
import { choice, field, tick } from "./fields.js";
import { done, requestService } from "./operate.js";
import { lossList, numbered } from "./preview.js";
import { mayManage } from "./signin.js";
import { note, toast } from "./widgets.js";

/** A file takes the place of a form that is open, and goes to that one's branch. */
const newIntent = () => new Intent(document.querySelector("dialog[data-branch]")?.getAttribute("data-branch") ?? branch());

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
    else offer(files[0], newIntent());
  });
}

export function pickFile() {
  const input = h("input", { type: "file" }), intent = newIntent();
  input.onchange = () => input.files?.[0] && offer(input.files[0], intent);
  input.click();
}

/** @param {string} start of a file */
function guessKind(start) {
  if (!twin.live.links.size) return "network";
  if (/\baction\b/i.test(start.trim().split("\n")[0])) return "history";
  return /\bkind\W+(transparent|opaque)\b/i.test(start) ? "vnets" : "network";
}

/** Its start suggests what the file is, and the user has the last word. @param {File} file @param {Intent} intent */
async function offer(file, intent) {
  const guess = guessKind((await file.slice(0, 64_000).text()).replaceAll("\0", ""));
  const kind = choice("The file holds", "kind", { network: "a network", history: "a history of requests, cuts and repairs", vnets: "one virtual network or several" }, guess);
  const extras = {
    network: h("div", null, tick("Also provision its demands", "demands", true)),
    history: h("div", null, field(`Into a new branch; if empty, into ${intent.branch}`, "into", { value: freeName("history") })),
  };
  /** @param {string} chosen */
  const show = (chosen) => Object.entries(extras).forEach(([key, fields]) => (fields.hidden = key !== chosen));
  kind.onchange = (event) => show(/** @type {HTMLSelectElement} */ (event.target).value);
  show(guess);
  document.querySelector(/** @type {"dialog"} */ ("dialog:not([closedby])"))?.close();
  ask({
    title: `Import ${file.name}`,
    action: "Import",
    intent,
    body: [kind, Object.values(extras)],
    submit(v) {
      if (v.kind === "vnets") return importVirtual(intent, file);
      return v.kind === "history" ? importHistory(intent, file, v.into) : importNetwork(intent, file, { name: file.name, demands: Boolean(v.demands) });
    },
  });
}

/** Several are a batch, of which as many as fit are lit. @param {Intent} intent @param {File} file */
async function importVirtual(intent, file) {
  const { networks, warnings } = await intent.send("POST", "v1/vnets/read", file, { name: file.name });
  if (networks.length === 1) {
    await requestService(intent, networks[0], "/vnets");
    if (warnings?.length) report(`Imported ${file.name}.`, warnings);
    return;
  }
  /** @type {{accepted: number, fault?: string, networks: {id: string, status: string, reason?: string, detail?: string}[]}} */
  const reply = await intent.send("POST", "/vnets/batch", { networks });
  const outcome = `Lit ${reply.accepted} of ${count(networks.length, "virtual network")}.`;
  const remarks = [...reply.networks.filter((v) => v.status !== "ok").map((v) => `${v.id} is refused (${v.reason}): ${v.detail}`), ...(warnings ?? [])];
  if (remarks.length) report(outcome, remarks);
  else done(reply, outcome);
  go({ view: "vnets", branch: intent.branch, at: null });
}

/** Shows first what would change, if there is a network already. @param {Intent} intent @param {File | undefined} file @param {Params} params */
export async function importNetwork(intent, file, params) {
  /** @param {string} [expect] */
  const carryOut = async (expect) => {
    const reply = await intent.send("POST", "/topology", file, { ...params, expect });
    const demands = reply.demands ? `; ${reply.accepted} of ${count(reply.demands, "demand")} accepted` : "";
    report(`Imported ${count(reply.nodes, "node")} and ${count(reply.links, "link")}${demands}.`, reply.warnings);
    go({ branch: intent.branch, at: null });
  };
  const tried = await intent.preview("/topology", file, params);
  if (tried.first) return carryOut(tried.preview);
  return ask({
    title: `Replace the network of ${intent.branch}?`,
    intent,
    async preview() {
      const { preview, losses, changes, demands, accepted } = await intent.preview("/topology", file, params);
      const body = [lossList(losses), note(`${count(changes.length, "change")}.`, demands > 0 && ` Of ${count(demands, "demand")}, ${accepted} would be accepted.`), numbered(changes, changeText)];
      return { token: preview, action: "Replace", danger: true, body };
    },
    submit: (_values, _intent, expect) => carryOut(expect),
  });
}

/** One difference between two networks, in words. @param {{change: string, kind: string, name?: string, field?: string, old?: unknown, new?: unknown}} c */
export function changeText(c) {
  const subject = `${c.kind} ${c.name ?? ""}`.trim(), brief = (/** @type {unknown} */ value) => (JSON.stringify(value) ?? "none").slice(0, 60);
  if (c.field === "up") return `${subject} is ${c.new ? "up" : "cut"}`;
  return c.change === "changed" ? `${subject}: ${c.field} ${brief(c.old)} → ${brief(c.new)}` : `${subject} ${c.change}`;
}

/** @param {Intent} intent @param {File} file @param {string} into */
async function importHistory(intent, file, into) {
  const reply = await intent.send("POST", "/history", file, { name: file.name, into });
  report(`Played ${count(reply.rows, "row")}: ${reply.accepted} accepted, ${reply.refused} refused.`, reply.warnings);
  enter(reply.branch);
}

/** @param {string} outcome @param {string[]} [warnings] */
function report(outcome, warnings) {
  const assumed = warnings?.filter((warning) => !warning.includes("has no demands")) ?? [];
  if (assumed.length) ask({ title: outcome, body: h("ul", "steps", assumed.map((warning) => h("li", null, warning))) });
  else toast(outcome);
}
