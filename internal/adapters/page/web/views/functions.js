// How much of each node's functions is in use, and by whom.

import { go, param } from "../core/address.js";
import { fill, h } from "../core/dom.js";
import { count, number } from "../core/format.js";
import { functionUse, shownHosts } from "../core/functions.js";
import { era, twin } from "../core/twin.js";
import { NetMap } from "../parts/netmap.js";
import { addService } from "../parts/request.js";
import { mayManage } from "../parts/signin.js";
import { button, heading, legend, linkTo, meter, note, select, serviceLinks, table, waiting } from "../parts/widgets.js";

const listed = 200;

/** @param {{used: number, units: number}[]} hosts */
const total = (hosts) => hosts.reduce((sum, host) => ({ used: sum.used + host.used, units: sum.units + host.units }), { used: 0, units: 0 });

/** @param {{used: number, units: number}} use */
const share = ({ used, units }) => used / (units || 1);

/** @type {View} */
export default {
  title: "Functions",
  order: 44,
  icon: "M7 7h6v6H7zM2 10h5M13 10h5M16 8l2 2-2 2",
  mount(root) {
    const top = h("div"), list = h("div", "scrolls"), map = new NetMap();
    const key = h("div", "key", legend([["ring", "a host; its ring fills with the units in use"]]));
    const body = h("div", "halves", h("div", "card framed", map.element, key), list);
    const none = h("div", "card", note("No node offers a function. A network file gives each node's units, as in ", h("code", null, "functions: {firewall: 10}"), "."));
    root.append(top, body, none);
    return () => {
      const answer = shownHosts(), all = answer ?? [], names = [...new Set(all.map((host) => host.function))].sort(), chosen = names.includes(param("function")) ? param("function") : "";
      const hosts = all.filter((host) => !chosen || host.function === chosen).sort((a, b) => share(b) - share(a)), { used, units } = total(hosts);
      const nodes = [...new Set(hosts.map((host) => host.node))];
      [body.hidden, none.hidden] = [!all.length, answer?.length !== 0];
      fill(top, heading("Functions", all.length > 0 && `${number(used)} of ${count(units, "unit")} in use, at ${count(nodes.length, "node")}${era() === "ahead" ? ". This is the present." : ""}`,
        all.length > 0 && select({ "": "All functions", ...Object.fromEntries(names.map((name) => [name, name])) }, chosen, (to) => go({ function: to }), "Function"),
        button("Add a chain…", () => addService(false, "chain"), "", !all.length || !mayManage() || era() === "past")), !answer && waiting(functionUse));
      map.draw(twin.shown, () => ({ look: "load-0", label: "" }), `${chosen} ${functionUse.data?.seq}`, new Map(nodes.map((node) => [node, share(total(hosts.filter((host) => host.node === node)))])));
      fill(list,
        table(["Node", "Function", "Units in use", "Services"], hosts.slice(0, listed).map((host) => ({
          key: `${host.node} ${host.function}`, chosen: host.node === param("node") || host.services.includes(param("service")),
          cells: [linkTo(host.node, { node: host.node }), host.function, meter(share(host), `${host.used} of ${host.units}`), serviceLinks(host.services)],
        }))),
        hosts.length > listed && note(`These are the fullest ${listed} of ${number(hosts.length)}.`));
    };
  },
};
