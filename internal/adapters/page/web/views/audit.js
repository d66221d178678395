// The log as a list, the newest event first.

import { go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { latestEvents, routine, tone } from "../core/events.js";
import { moment } from "../core/format.js";
import { Query } from "../core/query.js";
import { era, twin } from "../core/twin.js";
import { button, heading, linkTo, note, select, table, waiting } from "../parts/widgets.js";

const page = 100;
const list = new Query(latestEvents);

/** The filters by their keys in the address, where service and link are taken by the selection. */
const filters = { type: "Type", of: "Service", on: "Link", actor: "Actor" };
const types = ["service", "service.added", "service.refused", "service.removed", "link", "plan", "lightpath", "policy", "hardware"];

/** @param {Entry} e */
function cells(e) {
  const service = e.data?.service ?? (e.type.startsWith("service.") && e.data?.id);
  return [
    linkTo(e.seq, { at: e.seq }), h("span", "whole", moment(e.time)), h("span", `type ${tone(e.type)}`, e.type), e.actor,
    h("details", null, h("summary", null, e.summary), h("pre", null, JSON.stringify({ cause: e.cause, ...e.data }, null, 1).slice(0, 4000))),
    typeof service === "string" && linkTo("story", { service }),
  ];
}

/** @type {View} */
export default {
  title: "Audit",
  order: 80,
  icon: "M5 3h10v14H5zM8 7h4M8 10h4M8 13h2",
  standalone: true,
  partial: true,
  mount(root) {
    const top = h("div"), rows = h("div", "scrolls");
    const inputs = Object.entries(filters).map(([name, label]) => {
      const input = h("input", { type: "search", name, placeholder: label, "aria-label": label, list: name === "type" && "event-types" });
      input.onchange = () => go({ [name]: input.value.trim(), before: null });
      input.oninput = () => input.value || go({ [name]: null });
      return input;
    });
    root.append(top, h("div", "filters", inputs, h("datalist", { id: "event-types" }, types.map((value) => h("option", { value })))), rows);
    /** @type {Entry[] | undefined} */
    let drawn;
    let until = 0, since = 0, drawnAt = "";
    return () => {
      for (const input of inputs) input.value = document.activeElement === input ? input.value : param(input.name);
      const head = twin.shown.head.seq, wanted = Math.min(head, (Number(param("before")) || Infinity) - 1);
      // The list follows the present once a second, and holds still while an event is open.
      const isFollowing = era() === "now" && location.hash === drawnAt && wanted > until && list.data;
      if (!isFollowing || (performance.now() - since > 1000 && !rows.querySelector("details[open]"))) [until, since] = [wanted, performance.now()];
      const skip = param("all") || param("type") || param("actor") ? "" : routine.join();
      const events = list.ask(on("/audit"), { type: param("type"), service: param("of"), link: param("on"), actor: param("actor"), until, limit: page, skip });
      fill(top, heading("Audit", "Who did what. An event's number leads to that moment.",
        select({ "": "Without the devices' routine", yes: "All events" }, param("all"), (all) => go({ all }), "Events"),
        button("Newest", () => go({ before: null }), "", !param("before")), button("Older", () => go({ before: events?.at(-1)?.seq }), "", !events || events.length < page)));
      if (events && events === drawn && drawnAt === location.hash) return;
      [drawn, drawnAt] = [events, location.hash];
      fill(rows, !events ? waiting(list) : !events.length ? note("No event passes the filters.")
        : table(["#Event", "Time", "Type", "Actor", "What happened", ""], events.map((e) => ({ key: e.seq, cells: cells(e) }))));
    };
  },
};
