// The API's reference, written from its OpenAPI document.

import { fill, h } from "../core/dom.js";
import { Query } from "../core/query.js";
import { folded } from "../parts/search.js";
import { heading, note, table, waiting } from "../parts/widgets.js";

/** @type {Query<any>} */
const openAPI = new Query();

/** @param {any} schema @returns {string} */
function typeName(schema = {}) {
  if (schema.$ref) return schema.$ref.split("/").pop();
  if (schema.enum) return schema.enum.join(" | ");
  if (schema.oneOf) return schema.oneOf.map(typeName).join(" | ");
  return schema.items ? `${typeName(schema.items)}[]` : [schema.type ?? "any"].flat().filter((type) => type !== "null").join(" | ");
}

/** Its content is made when it is opened, since schemas may refer to each other without end. @param {Child} summary @param {() => Child} content */
function unfolding(summary, content) {
  const body = h("div"), details = h("details", null, h("summary", null, summary), body);
  details.ontoggle = () => body.firstChild || fill(body, content());
  return details;
}

/** A schema's name, which opens to its fields if it has any. @param {any} schema @returns {Child} */
function describe(schema) {
  const inner = schema?.items ?? schema, { properties, required = [] } = inner?.$ref ? openAPI.data.components.schemas[typeName(inner)] : (inner ?? {});
  const name = h("code", null, typeName(schema));
  return !properties ? name : unfolding(name, () => table(["Field", "Type", ""], Object.entries(properties).map(([field, its]) => ({
    cells: [[h("code", null, field), required.includes(field) && h("small", null, " required")], describe(its), its.description],
  }))));
}

/** @param {string} title @param {any} part a request's body, or a response */
const contents = (title, part) => [h("h3", null, title), Object.entries(part.content ?? {}).map(([type, { schema }]) => h("div", null, h("small", null, type), " ", schema && describe(schema)))];

/** @param {any} operation */
function explain({ description, parameters, requestBody, responses = {} }) {
  return [
    description && h("p", null, description),
    parameters && table(["Parameter", "In", "Type", ""], parameters.map((/** @type {any} */ p) => ({
      cells: [[h("code", null, p.name), p.required && h("small", null, " required")], p.in, h("code", null, typeName(p.schema)),
        [p.description, p.schema?.default !== undefined && ` Default: ${p.schema.default}.`]],
    }))),
    requestBody && contents("Body", requestBody),
    Object.entries(responses).map(([status, response]) => contents(status === "default" ? "On an error" : `Reply ${status}`, response)),
  ];
}

/** @type {View} */
export default {
  title: "API",
  order: 120,
  icon: "M7 6l-4 4 4 4M13 6l4 4-4 4",
  standalone: true,
  partial: true,
  mount(root) {
    const list = h("div", "scrolls"), filter = h("input", { type: "search", placeholder: "Filter the routes", "aria-label": "Filter" });
    root.append(heading("API", ["All that this page does, it does through these routes. For tools there is ", h("a", { href: "openapi.json" }, "openapi.json"), "."]), h("div", "filters", filter), list);
    /** @type {HTMLElement[] | undefined} */
    let routes;
    filter.oninput = () => {
      const passed = routes?.filter((route) => folded(route.firstChild?.textContent ?? "").includes(folded(filter.value.trim()))) ?? [];
      list.replaceChildren(...(passed.length ? passed : [note("No route passes the filter.")]));
    };
    return () => {
      const reference = openAPI.ask("openapi.json");
      if (!reference) return fill(list, waiting(openAPI));
      if (routes) return;
      routes = Object.entries(reference.paths).flatMap(([path, item]) => Object.entries(item).map(([method, operation]) =>
        unfolding([h("b", `method ${method}`, method.toUpperCase()), h("code", null, path), h("small", null, operation.summary)], () => explain(operation))));
      list.replaceChildren(...routes);
    };
  },
};
