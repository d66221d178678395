import { fill, h } from "../core/dom.js";
import { twin } from "../core/twin.js";
import { NetMap } from "../parts/netmap.js";
import { legend, loadSteps } from "../parts/widgets.js";

/** @type {View} */
export default {
  title: "Map",
  order: 10,
  icon: "M5 8a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM15.5 9a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM9 17a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM7 6.2l6.5.6M5.8 7.9l2.4 5.2M10.3 13.4l4-4.8",
  panel: true,
  partial: true,
  mount(root) {
    const map = new NetMap(), key = h("div", "key");
    root.append(h("h1", "unseen", "Map"), map.element, key);
    return () => {
      const links = [...twin.shown.links.values()], kinds = [
        links.some((link) => link.through) && legend([["abstract", "through a domain"]]), links.some((link) => link.standby) && legend([["dark", "standby, dark"]]),
      ];
      map.draw(twin.shown);
      fill(key, h("span", null, "Spectrum in use"), legend([...loadSteps, ["cut", "cut"]]), kinds.some(Boolean) ? kinds : h("small", "hint", "Click a link to try a cut."));
    };
  },
};
