// Writes numbers, times and places as the command line does. Times are in UTC.

const plain = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export const minute = 60_000, hour = 60 * minute, day = 24 * hour;

/** @param {number} n */
export const number = (n) => plain.format(n);

/** @param {number} n @param {string} noun */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} share @param {number} [digits] */
export const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;

/** @param {number} gbps */
export const rate = (gbps) => (gbps >= 1000 ? `${gbps < 10_000 ? Number((gbps / 1000).toFixed(3)) : number(gbps / 1000)} Tb/s` : `${number(gbps)} Gb/s`);

/** @param {number} w */
export const watts = (w) => (w >= 10_000 ? `${number(w / 1000)} kW` : `${number(w)} W`);

/** @param {{gbps?: number, slices?: number}} service */
export const size = (service) => (service.slices ? count(service.slices, "slice") : service.gbps ? rate(service.gbps) : "–");

/** @param {number | string} time */
export const iso = (time) => new Date(time).toISOString();

/** @param {number | string} time */
export const clock = (time) => iso(time).slice(11, 19);

/** The present of the branch that is shown. Its year goes without saying. */
export const calendar = { now: 0 };

/** @param {number | string} time */
const year = (time) => new Date(time).getUTCFullYear();

/** @param {number | string} time @param {boolean} [withYear] */
export const date = (time, withYear = year(time) !== year(calendar.now)) => `${new Date(time).getUTCDate()} ${months[new Date(time).getUTCMonth()]}${withYear ? ` ${year(time)}` : ""}`;

/** @param {number | string} time */
export const moment = (time) => `${date(time)} ${clock(time)}`;

/** @param {number} ms */
export function duration(ms) {
  if (ms < 90_000) return `${Math.round(ms / 1000)} s`;
  if (ms < 90 * minute) return `${Math.round(ms / minute)} min`;
  return ms < 2 * day ? `${number(ms / hour)} h` : count(Math.round(ms / day), "day");
}

/** @param {Service} service */
export function ends(service) {
  const to = service.destinations?.join(", ") || service.to;
  if (service.virtual) return `Virtual network of ${count(new Set(service.virtual.links.flatMap((link) => [link.from, link.to])).size, "site")}`;
  if (!service.from || !to) return "Several sites";
  return `${service.from} ${service.direction === "one-way" || service.destinations ? "→" : "↔"} ${to}`;
}

/** @type {Record<string, string>} */
const pieceNouns = { parts: "part", segments: "segment", trees: "light-tree", mesh: "link" };

/** What one of a service's lightpaths is called. @param {Service} service */
export const pieceNoun = (service) => pieceNouns[service.shape ?? ""] ?? "lightpath";

/** @param {{route?: string[], links?: string[][]}} lightpath */
export const route = (lightpath) => lightpath.links?.map((hop) => hop.join(" → ")).join(", ") ?? lightpath.route?.join(" – ") ?? "";

/** @param {{first_slice: number, slices: number}} slot */
export const slot = ({ first_slice: first, slices }) => (slices === 1 ? `slice ${first}` : `slices ${first}–${first + slices - 1}`);

/** The lower edge of a slice. @param {Grid} grid @param {number} slice */
export const edgeTHz = (grid, slice) => grid.start_thz + (slice * grid.slice_ghz) / 1000;

/** @param {Grid} grid @param {Lightpath} lightpath */
export function frequency(grid, { first_slice: first, slices }) {
  return `${Number(edgeTHz(grid, first + slices / 2).toFixed(6))} THz, ${Number((slices * grid.slice_ghz).toFixed(3))} GHz wide`;
}

/** Round values that divide a range into at most so many parts. @param {number} low @param {number} high @param {number} most */
export function ticks(low, high, most) {
  const least = (high - low) / Math.max(most, 1), power = 10 ** Math.floor(Math.log10(least));
  return multiples(low, high, [1, 2, 5, 10].map((m) => m * power).find((step) => step >= least) ?? least);
}

/** The same for times. @param {number} low @param {number} high @param {number} most */
export function timeTicks(low, high, most) {
  const least = (high - low) / Math.max(most, 1);
  const steps = [1000, 5000, 15_000, 30_000, ...[1, 2, 5, 10, 15, 30].map((m) => m * minute), ...[1, 2, 3, 6, 12].map((n) => n * hour)];
  const step = steps.find((s) => s >= least) ?? Math.ceil(least / day) * day;
  return multiples(low, high, step).map((at) => ({ at, label: at % day === 0 ? date(at, year(low) !== year(high) || undefined) : clock(at).slice(0, step < minute ? 8 : 5) }));
}

/** @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step), n = step > 0 ? Math.floor(high / step + 1e-9) - first + 1 : 0;
  return Array.from({ length: Math.max(n, 0) }, (_, i) => (first + i) * step);
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
