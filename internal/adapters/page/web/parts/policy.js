// Form fields for policy keys. The server lists the keys, so a new one needs nothing here.

import { choice, field } from "./fields.js";

/** @typedef {{key: string, default: string, allowed: string, choices?: string[], meaning: string, subject: string, position: number}} PolicyKey */

/** @param {PolicyKey} key @param {string | number} value */
export function policyField({ key, allowed, choices }, value) {
  if (choices) return choice(key, key, Object.fromEntries(choices.map((word) => [word, word])), String(value));
  return field(key, key, { value, title: allowed, required: value !== "" });
}

/** @param {Record<string, string | number>} policy @param {Record<string, string>} values */
export const changedPolicy = (policy, values) => Object.fromEntries(Object.entries(values).filter(([key, value]) => value !== String(policy[key])));
