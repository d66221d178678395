// The window on a map: it pans and zooms by pointer, wheel, keys and buttons.

import { h } from "../core/dom.js";
import { clamp } from "../core/format.js";
import { redraw } from "../core/redraw.js";
import { hideTooltip } from "./tooltip.js";
import { iconButton } from "./widgets.js";

export const closestZoom = 200;
const widestZoom = 0.5, zoomStep = 1.5, panStep = 60;

export class Viewport {
  size = { x: 0, y: 0 };
  zoom = 1;
  /** Where the world's centre is, from the centre of the window. */
  pan = { x: 0, y: 0 };
  /** The zoom that the world's pixels were worked out for. The rest is made up by scaling. */
  placedZoom = 1;
  /** Whether the world is too large to be placed anew before the zooming rests. */
  lazy = false;
  #resting = 0;
  #world;
  #sheet;

  /**
   * @param {HTMLElement} world
   * @param {{hover: (at: Point, event: PointerEvent) => boolean, click: (at: Point) => void}} pointer
   *   each gets a point in the world's pixels, and hover says whether a click there would choose something
   */
  constructor(world, pointer) {
    this.#world = world;
    this.#sheet = h("div", { class: "sheet", tabindex: 0, role: "group", "aria-label": "Map. Arrow keys pan, plus and minus zoom, 0 shows all. Search selects." }, world);
    this.element = h("div", "netmap", this.#sheet, h("div", "zoom",
      iconButton("Zoom in", "M10 5v10M5 10h10", () => this.#zoomBy(zoomStep)), iconButton("Zoom out", "M5 10h10", () => this.#zoomBy(1 / zoomStep)),
      iconButton("Show all", "M4 8V4h4M12 4h4v4M16 12v4h-4M8 16H4v-4", () => this.#showAll())));
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width) this.size = { x: contentRect.width, y: contentRect.height };
      redraw();
    }).observe(this.element);
    this.#followPointer(pointer.hover, pointer.click);
    this.#followKeys();
  }

  /** Whether the world should keep its pixels for now. */
  get zooming() {
    return this.#resting !== 0;
  }

  reset() {
    [this.zoom, this.pan] = [1, { x: 0, y: 0 }];
  }

  /** @param {Point} point in the world's pixels */
  shows({ x, y }) {
    return Math.abs(x + this.pan.x) < this.size.x / 2 && Math.abs(y + this.pan.y) < this.size.y / 2;
  }

  /** Moves and scales the world as a whole, which takes no layout. */
  draw() {
    this.#world.style.transform = `translate(${Math.round(this.size.x / 2 + this.pan.x)}px, ${Math.round(this.size.y / 2 + this.pan.y)}px) scale(${this.zoom / this.placedZoom})`;
  }

  #showAll() {
    this.reset();
    redraw();
  }

  /** @param {number} factor @param {Point} [fixed] the point that stays, from the centre of the window */
  #zoomBy(factor, fixed = { x: 0, y: 0 }) {
    const by = clamp(this.zoom * factor, widestZoom, closestZoom) / this.zoom;
    this.zoom *= by;
    this.pan = { x: fixed.x + (this.pan.x - fixed.x) * by, y: fixed.y + (this.pan.y - fixed.y) * by };
    clearTimeout(this.#resting);
    this.#resting = this.lazy ? window.setTimeout(() => ((this.#resting = 0), redraw()), 200) : 0;
    redraw();
  }

  /** @param {number} x @param {number} y */
  #panBy(x, y) {
    this.pan = { x: this.pan.x + x, y: this.pan.y + y };
    redraw();
  }

  /** @param {MouseEvent} event */
  #fromCentre(event) {
    const { left, top } = this.#sheet.getBoundingClientRect();
    return { x: event.clientX - left - this.size.x / 2, y: event.clientY - top - this.size.y / 2 };
  }

  /** @param {MouseEvent} event */
  #inWorld(event) {
    const at = this.#fromCentre(event), by = this.placedZoom / this.zoom;
    return { x: (at.x - this.pan.x) * by, y: (at.y - this.pan.y) * by };
  }

  /** @param {(at: Point, event: PointerEvent) => boolean} hover @param {(at: Point) => void} click */
  #followPointer(hover, click) {
    const sheet = this.#sheet;
    /** @type {Point | undefined} */
    let grip;
    let travelled = 0;
    sheet.onpointerdown = (event) => {
      if (event.button) return;
      [grip, travelled] = [{ x: event.clientX, y: event.clientY }, 0];
      sheet.setPointerCapture(event.pointerId);
    };
    sheet.onpointermove = (event) => {
      if (!grip) {
        sheet.style.cursor = hover(this.#inWorld(event), event) ? "pointer" : "";
        return;
      }
      const x = event.clientX - grip.x, y = event.clientY - grip.y;
      [grip, travelled] = [{ x: event.clientX, y: event.clientY }, travelled + Math.hypot(x, y)];
      hideTooltip();
      this.#panBy(x, y);
    };
    sheet.onpointerup = (event) => {
      if (grip && travelled < 5) click(this.#inWorld(event));
      grip = undefined;
    };
    sheet.onpointercancel = () => (grip = undefined);
    sheet.onpointerleave = hideTooltip;
    sheet.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.#fromCentre(event));
    }, { passive: false });
  }

  #followKeys() {
    this.#sheet.onkeydown = (event) => {
      const pan = { ArrowLeft: [panStep, 0], ArrowRight: [-panStep, 0], ArrowUp: [0, panStep], ArrowDown: [0, -panStep] }[event.key];
      const zoom = { "+": zoomStep, "=": zoomStep, "-": 1 / zoomStep }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (pan) this.#panBy(pan[0], pan[1]);
      else if (zoom) this.#zoomBy(zoom);
      else if (event.key === "0") this.#showAll();
      else return;
      event.preventDefault();
    };
  }
}
