// Forms in a modal dialog. What the server turns down is shown in the form, which stays open.

import { branch, go, onAddress } from "../core/address.js";
import { asProblem, get, on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, route } from "../core/format.js";
import { Intent, isInDoubt } from "../core/intent.js";
import { progressOf } from "./jobs.js";
import { button, note, table, toast } from "./widgets.js";

/** A branch in words. @param {string} [name] */
export const where = (name = branch()) => (name === "main" ? "the live network" : `branch ${name}`);

/** @typedef {{body: Child, action?: string, danger?: boolean, token?: string}} Offer what a dialog shows, and the label of its button; without one, it only tells */

/**
 * @param {object} form
 * @param {string} form.title
 * @param {Child} [form.body]
 * @param {string} [form.action] the button's label
 * @param {string} [form.dismissal] the label of the button that closes it instead
 * @param {boolean} [form.danger]
 * @param {boolean} [form.modal] whether there is no way round it; such a dialog is of no branch
 * @param {Intent} [form.intent] the one to go on with; else a new one, on the branch that is shown
 * @param {string} [form.relation] the word before the branch's name
 * @param {(intent: Intent) => Promise<Offer>} [form.preview] takes the place of body, action and danger, and is asked again after a conflict
 * @param {(values: Record<string, string>, intent: Intent, token?: string) => Promise<unknown>} [form.submit] gets the token of the preview that is shown
 */
export function ask({ title, body, action, dismissal = "Cancel", danger, modal, intent = new Intent(branch()), relation = "On", preview, submit }) {
  const content = h("div", "content"), outcome = h("div", { role: "alert" }), progress = h("div", { role: "status" });
  const confirm = h("button"), leave = button(dismissal, () => dialog.close());
  const isBound = Boolean(submit) && !modal, shownAtFirst = branch();
  const form = h("form", null, h("h2", null, title),
    isBound && h("p", `target ${intent.branch === "main" ? "live" : ""}`, h("b", null, `${relation} ${where(intent.branch)}`), h("span", "elsewhere")),
    content, outcome, progress, h("div", "buttons", !modal && leave, confirm));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, closedby: modal && "none", "data-branch": isBound && intent.branch, "data-opened-on": shownAtFirst }, form);
  /** @type {Offer} */
  let offer = { body, action, danger };

  /** @param {Offer} next */
  function show(next) {
    offer = next;
    content.replaceChildren(...h("div", null, offer.body).childNodes);
    Object.assign(confirm, { textContent: offer.action ?? "", hidden: !offer.action, className: offer.danger ? "danger solid" : "primary" });
    leave.textContent = offer.action ? dismissal : "Close";
  }

  /** Runs one thing at a time, and returns the problem in which it ends, if any. @param {() => Promise<unknown>} work */
  async function busyWith(work) {
    [confirm.disabled, form.ariaBusy, leave.textContent] = [true, "true", dismissal];
    intent.onProgress = (job) => fill(progress, job && progressOf(job));
    try {
      await work();
      return undefined;
    } catch (error) {
      const explanation = await explain(error, intent, () => dialog.close());
      if (dialog.open) fill(outcome, explanation);
      else if (asProblem(error).reason === "cancelled") toast(`${title}: cancelled.`);
      else if (intent.hasSent && isInDoubt(error)) toast(`${title}: no answer came, so it may or may not have been done.`, "bad");
      else toast(`${title}: ${asProblem(error).message}`, "bad");
      return asProblem(error);
    } finally {
      [confirm.disabled, form.ariaBusy, leave.textContent] = [false, null, offer.action ? dismissal : "Close"];
    }
  }

  /** @param {(intent: Intent) => Promise<Offer>} load */
  async function showPreview(load) {
    show({ body: note("Working out what it would do…") });
    if (await busyWith(async () => show(await load(intent)))) show({ body: null });
    leave.focus(); // a key that was meant for something else must not confirm what nobody has read
  }

  dialog.onclose = () => {
    if (form.ariaBusy) intent.cancel();
    dialog.remove();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy || !offer.action) return;
    spendGesture();
    fill(outcome);
    const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));
    const problem = await busyWith(async () => submit?.(values, intent, offer.token));
    if (!problem && !dialog.open) toast(`${title}: it was too late to cancel.`, "bad");
    if (!problem) return dialog.close();
    if (preview && problem.reason === "conflict" && dialog.open) {
      const before = offer.token;
      await showPreview(preview);
      if (offer.token && offer.token !== before) fill(outcome, h("p", "problem", h("b", null, "Nothing was done, because it has changed since you looked."), "Above is what it would do now."));
      return;
    }
    const culprit = form.elements.namedItem(problem.field ?? "");
    (culprit instanceof HTMLElement ? culprit : confirm).focus();
  };
  show(offer);
  spendGesture();
  document.body.appendChild(dialog).showModal();
  if (preview) showPreview(preview);
}

// Back and Forward still work under a modal dialog.
onAddress(() => {
  for (const dialog of document.querySelectorAll("dialog")) {
    const reminder = dialog.querySelector(".elsewhere");
    if (reminder) fill(reminder, ![dialog.dataset.openedOn, dialog.dataset.branch].includes(branch()) && `though the page now shows ${where()}`);
  }
});

/** The titles of the attempts that are under way, each after its branch. */
const underWay = new Set();

/** Runs what needs no form, and opens a dialog only if it fails. @param {string} title of that dialog @param {(intent: Intent) => Promise<unknown>} work */
export async function attempt(title, work) {
  const intent = new Intent(branch()), key = `${intent.branch} ${title}`;
  if (underWay.has(key)) return;
  underWay.add(key);
  spendGesture();
  try {
    await work(intent);
  } catch (error) {
    const body = await explain(error, intent, () => document.querySelector("dialog")?.close());
    ask({ title, body, intent, action: isInDoubt(error) ? "Try again" : undefined, submit: () => work(intent) });
  } finally {
    underWay.delete(key);
  }
}

// A gesture does one thing. The second click of a double click, or a held key's repeat, would land on whatever
// the first has put there: the button of the next dialog, or Repair in place of Cut.
let spent = false;
const spendGesture = () => (spent = true);

/** @param {Event} event @param {boolean} repeats */
function dropRepeat(event, repeats) {
  if (!(spent &&= repeats)) return;
  event.preventDefault();
  event.stopPropagation();
}
addEventListener("click", (event) => event.detail > 0 && dropRepeat(event, event.detail > 1), true);
addEventListener("keydown", (event) => dropRepeat(event, event.repeat), true);

/**
 * A refusal is an event, which knows the routes that were tried and what stood in their way.
 * @param {unknown} error @param {Intent} intent @param {() => void} leave
 */
async function explain(error, intent, leave) {
  const { status, reason, message, seq } = asProblem(error);
  if (intent.hasSent && isInDoubt(error)) {
    return h("div", "problem", h("b", null, "It is not known whether this was done."), h("p", null, message), h("p", null, "Send it again as it is to find out. It will not be done twice."));
  }
  const recorded = seq && (await get(on("/audit", intent.branch), { since: seq, until: seq }).catch(() => undefined));
  /** @type {{route: string[], km: number, reason: string, needed_slices?: number, widest_slices?: number, bottleneck?: string}[]} */
  const tried = recorded?.events?.[0]?.data?.tried ?? [];
  /** @param {string} link */
  const show = (link) => button(link, () => (leave(), go({ view: "spectrum", branch: intent.branch, link })), "link");
  const bottleneck = tried.find((one) => one.bottleneck)?.bottleneck;
  return h("div", "problem",
    status === 409 && h("b", null, `Refused: ${reason}`),
    bottleneck ? h("p", null, "The bottleneck is link ", show(bottleneck), ".") : h("p", null, message),
    bottleneck && table(["Route tried", "#km", "Lacks", "Bottleneck"], tried.map((one) => ({
      cells: [route(one), number(one.km), one.reason === "spectrum" ? `${one.needed_slices} slices; widest gap ${one.widest_slices ?? 0}` : one.reason, one.bottleneck && show(one.bottleneck)],
    }))));
}
