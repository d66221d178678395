// Builds elements. Text only ever becomes text nodes, so no name can turn into markup.

/** @typedef {Record<string, any> | string | null} Props attributes and handlers, or only the class */

const handlers = /** @type {const} */ (["onclick", "onchange", "oninput", "onkeydown", "onpointermove", "onpointerleave"]);

/** @param {Child[]} children @returns {Node[]} */
function nodes(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return nodes(child);
    if (child instanceof Node) return [child];
    return child === false || child === null || child === undefined || child === "" ? [] : [new Text(String(child))];
  });
}

/** @template {HTMLElement | SVGElement} E @param {E} element @param {Props | undefined} props @param {Child[]} children */
function build(element, props, children) {
  for (const [name, value] of Object.entries(typeof props === "string" ? { class: props } : (props ?? {}))) {
    if (value === false || value === null || value === undefined) continue;
    if (name.startsWith("on")) Object.assign(element, { [name]: value });
    // The content security policy forbids the attribute, and allows the property.
    else if (name === "style") element.style.cssText = value;
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return element;
}

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag @param {Props} [props] @param {Child[]} children */
export const h = (tag, props, ...children) => build(document.createElement(tag), props, children);

/** @template {keyof SVGElementTagNameMap} K @param {K} tag @param {Props} [props] @param {Child[]} children */
export const svg = (tag, props, ...children) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), props, children);

/** Returns an element of index.html. @param {string} id */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} path in a box of 20 by 20 */
export const icon = (path) => svg("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d: path }));

/** Sets an attribute unless it has that value: even an idle write makes the browser paint. @param {Element} element @param {string} name @param {string} value */
export function set(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/**
 * Gives an element new content by changing only what differs, so that focus, a text selection and
 * a click that is under way survive a live update. Elements with different data-key are never merged.
 * @param {Element} parent @param {Child[]} children
 */
export function fill(parent, ...children) {
  merge(parent, nodes(children));
}

/** @param {Node} node */
const keyOf = (node) => (node instanceof Element ? node.getAttribute("data-key") : null);

/** @param {Element} parent @param {Node[]} wanted */
function merge(parent, wanted) {
  const keys = new Set(wanted.map(keyOf));
  for (const old of [...parent.children]) {
    if (keyOf(old) !== null && !keys.has(keyOf(old))) old.remove();
  }
  wanted.forEach((node, i) => {
    const old = parent.childNodes[i];
    if (!old || keyOf(old) !== keyOf(node)) parent.insertBefore(node, old ?? null);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (node instanceof Element) update(/** @type {HTMLElement} */ (old), /** @type {HTMLElement} */ (node));
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** @param {HTMLElement} old @param {HTMLElement} next */
function update(old, next) {
  for (const name of old.getAttributeNames()) {
    // Whether a <details> is open is the reader's choice.
    if (!next.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (name !== "style") set(old, name, value);
    else if (old.style.cssText !== next.style.cssText) old.style.cssText = next.style.cssText;
  }
  for (const name of handlers) {
    if (old[name] !== next[name]) Object.assign(old, { [name]: next[name] });
  }
  // A <select> that has been used no longer follows its options' attributes.
  const chosen = next instanceof HTMLSelectElement && next.value;
  merge(old, [...next.childNodes]);
  if (old instanceof HTMLSelectElement && chosen !== false && old.value !== chosen) old.value = chosen;
}
