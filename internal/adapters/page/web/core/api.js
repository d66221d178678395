// Calls the HTTP API. Paths are relative, so the page also works under a proxy's prefix.

import { branch } from "./address.js";

/** An RFC 9457 problem document. Its status is 0 if the server was not reached. */
export class Problem extends Error {
  /** @param {{status: number, detail: string, reason?: string, field?: string, seq?: number}} document */
  constructor({ status, detail, reason, field, seq }) {
    super(detail);
    this.status = status;
    this.reason = reason;
    this.field = field;
    this.seq = seq;
  }
}

/** @param {unknown} error */
export const asProblem = (error) => (error instanceof Problem ? error : new Problem({ status: 0, detail: error instanceof Error ? error.message : String(error) }));

export const session = {
  /** It lasts as long as the tab, and is never part of an address. */
  token: sessionStorage.getItem("token") ?? "",
  /** The domain that the token is bound to, if any. */
  domain: "",
  onUnauthenticated() {},
};

/** The path of a branch's route. @param {string} route @param {string} [name] */
export const on = (route, name = branch()) => `v1/branches/${encodeURIComponent(name)}${route}`;

/** @param {string} path @param {Params} [params] */
export function url(path, params = {}) {
  const given = Object.entries(params).filter(([, value]) => value !== "" && value !== undefined && value !== null);
  return given.length ? `${path}?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}` : path;
}

/** Returns a reply that is a success, or throws its Problem. @param {string} address @param {RequestInit} [init] */
export async function request(address, init = {}) {
  const headers = new Headers(init.headers);
  const isOwn = !headers.has("Authorization");
  if (isOwn && session.token) headers.set("Authorization", `Bearer ${session.token}`);
  const reply = await fetch(address, { ...init, headers, cache: "no-store" }).catch(() => {
    throw new Problem({ status: 0, detail: "The server cannot be reached." });
  });
  if (reply.ok) return reply;
  if (reply.status === 401 && isOwn) session.onUnauthenticated();
  const document = await reply.json().catch(() => ({}));
  throw new Problem({ detail: `The server answered ${reply.status}.`, ...document, status: reply.status });
}

/** @param {string} path @param {Params} [params] @returns {Promise<any>} */
export const get = async (path, params) => (await request(url(path, params))).json();

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
