// All services as a table, those in trouble first.

import { go, param, slide } from "../core/address.js";
import { fill, h } from "../core/dom.js";
import { count, ends, moment, number, pieceNoun, size, slot } from "../core/format.js";
import { twin } from "../core/twin.js";
import { folded } from "../parts/search.js";
import { button, heading, linkTo, note, select, status, table } from "../parts/widgets.js";

const page = 50;

/** @param {Service} service */
function cells(service) {
  const lightpaths = twin.shown.of(service.id), margins = lightpaths.flatMap((lp) => lp.margin_db ?? []);
  return [
    linkTo(service.id, { service: service.id }), ends(service), size(service), status(service.status),
    lightpaths.length === 1 ? slot(lightpaths[0]) : count(lightpaths.length, pieceNoun(service)),
    [...new Set(lightpaths.map((lp) => lp.mode))].join(" "), margins.length > 0 && `${Math.min(...margins).toFixed(1)} dB`, service.end && moment(service.end),
  ];
}

/** @type {View} */
export default {
  title: "Services",
  order: 40,
  icon: "M7 5h10M7 10h10M7 15h10M3.5 5h.01M3.5 10h.01M3.5 15h.01",
  partial: true,
  mount(root) {
    const top = h("div"), list = h("div", "scrolls"), pager = h("div", "tools");
    const filter = h("input", { type: "search", placeholder: "Filter by name or node", "aria-label": "Filter" });
    filter.oninput = () => slide({ find: filter.value, page: null });
    root.append(top, h("div", "filters", filter, pager), list);
    return () => {
      if (filter.value !== param("find")) filter.value = param("find");
      const all = [...twin.shown.services.values()], words = folded(param("find")).split(/\s+/).filter(Boolean), wanted = param("status");
      const passed = all.filter((s) => (!wanted || s.status === wanted) && words.every((word) => folded(`${s.id} ${ends(s)}`).includes(word)));
      const isTroubled = (/** @type {Service} */ s) => s.status === "down" || s.status === "squeezed";
      const last = Math.max(0, Math.ceil(passed.length / page) - 1), at = Math.min(Math.max(Number(param("page")) || 0, 0), last);
      const rows = [...passed.filter(isTroubled), ...passed.filter((s) => !isTroubled(s))].slice(at * page, (at + 1) * page);
      const statuses = Object.fromEntries([["", "Any status"], ...["up", "down", "squeezed", "pending", "scheduled"].map((word) => [word, word])]);
      const booked = all.filter((s) => s.status === "scheduled").length;
      fill(top, heading("Services", passed.length === all.length ? [count(all.length - booked, "service"), booked > 0 && ` + ${number(booked)} booked`] : `${number(passed.length)} of ${number(all.length)}`));
      fill(pager, select(statuses, wanted, (to) => go({ status: to, page: null }), "Status"),
        button("Previous", () => go({ page: at - 1 || null }), "", at === 0), button("Next", () => go({ page: at + 1 }), "", at === last), note(`Page ${at + 1} of ${last + 1}`));
      fill(list,
        table(["Service", "Between", "#Size", "Status", "Place", "Mode", "#Margin", "Ends"], rows.map((s) => ({ key: s.id, chosen: s.id === param("service"), cells: cells(s) }))),
        !rows.length && note(all.length ? "No service passes the filter." : "There are none yet. Add a service with the button above."));
    };
  },
};
