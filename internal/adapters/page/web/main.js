// Starts the page: loads the views that the server lists, and keeps the chosen one on show.

import { branch, href, param } from "./core/address.js";
import { byID, fill, h, icon } from "./core/dom.js";
import { onRedraw, redraw } from "./core/redraw.js";
import { era, isLoading, settle, shownDomain, twin } from "./core/twin.js";
import { acceptDrops } from "./parts/files.js";
import { mountHeader } from "./parts/header.js";
import { drawPanel } from "./parts/panel.js";
import { signIn } from "./parts/signin.js";
import { mountTimeline } from "./parts/timeline.js";
import { hideTooltip } from "./parts/tooltip.js";
import { welcome } from "./parts/welcome.js";

/** @type {string[]} */
const names = await (await fetch(new URL("views.json", import.meta.url))).json();
const views = await Promise.all(names.map(async (name) => ({ name, .../** @type {View} */ ((await import(`./views/${name}.js`)).default) })));
views.sort((a, b) => a.order - b.order);

/** A view is built when it is first chosen, and keeps its zoom and scroll after that. @type {Map<string, {root: HTMLElement, draw: () => void}>} */
const mounted = new Map();
const main = byID("view"), empty = h("div", "view");

const offered = () => views.filter((view) => view.partial || !shownDomain());
const chosen = () => offered().find((view) => view.name === param("view")) ?? views[0];

/** @param {HTMLElement} root */
function show(root) {
  if (main.firstChild === root) return;
  hideTooltip();
  main.replaceChildren(root);
}

function drawView() {
  const view = chosen(), hasNetwork = twin.shown.links.size > 0;
  drawPanel(hasNetwork, Boolean(view.panel));
  if (!hasNetwork && !view.standalone) {
    show(empty);
    fill(empty, welcome());
    return;
  }
  const root = mounted.get(view.name)?.root ?? h("div", `view ${view.name}-view`);
  show(root);
  if (!mounted.has(view.name)) mounted.set(view.name, { root, draw: view.mount(root) });
  mounted.get(view.name)?.draw();
}

function drawFrame() {
  const title = `${chosen().title} · ${branch()} · flextwin`;
  if (document.title !== title) document.title = title;
  const facts = { era: era(), branch: branch() === "main" ? "main" : "other", connection: twin.connection, loading: String(isLoading()) };
  for (const [key, value] of Object.entries(facts)) {
    if (document.body.dataset[key] !== value) document.body.dataset[key] = value;
  }
  fill(byID("menu"),
    h("div", "brand", h("img", { src: "page/icon.svg", alt: "" }), h("span", null, "flextwin")),
    offered().map((view) => h("a", { href: href({ view: view.name }), title: view.title, "aria-current": view === chosen() && "page" },
      icon(view.icon), h("span", null, view.title), Boolean(view.badge?.()) && h("b", "badge", view.badge?.()))));
}

byID("skip").onclick = () => main.focus();
onRedraw(settle);
// The view measures its room first, while nothing else has changed and that costs no layout.
onRedraw(drawView);
onRedraw(drawFrame);
onRedraw(mountHeader());
onRedraw(mountTimeline());
new ResizeObserver(redraw).observe(main);
acceptDrops();
signIn();
redraw();
