// The long work that is waiting or running, on all servers.

import { get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { moment } from "../core/format.js";
import { Intent } from "../core/intent.js";
import { Query } from "../core/query.js";
import { twin } from "../core/twin.js";
import { ask } from "../parts/dialog.js";
import { progressOf } from "../parts/jobs.js";
import { mayManage } from "../parts/signin.js";
import { button, heading, note, table, toast, waiting } from "../parts/widgets.js";

/** @typedef {{jobs: Job[], stuck?: string[], silent?: string[]}} Activity */

/** How many jobs were in both of the last two answers. The page's own questions come and go between them. */
let lasting = 0;
/** @type {Query<Activity>} */
const activity = new Query(async (path) => {
  /** @type {Activity} */
  const next = await get(path);
  const earlier = new Set(activity.data?.jobs.map((job) => job.id));
  lasting = next.jobs.filter((job) => earlier.has(job.id)).length;
  return next;
});

/** @param {number} everyMS */
const latest = (everyMS) => (twin.connection === "open" ? activity.ask("v1/jobs", {}, Math.floor(Date.now() / everyMS)) : activity.data);
let isShown = () => false;

/** @param {Job} job */
function cancel({ id, kind, branch, actor }) {
  ask({
    title: `Cancel ${kind}?`,
    action: "Cancel the job",
    dismissal: "Let it run",
    danger: true,
    intent: new Intent(branch || "main"),
    body: note(`It leaves nothing behind, and ${actor || "whoever waits for it"} is told that it was cancelled.`),
    async submit(_, intent) {
      await intent.send("DELETE", `v1/jobs/${encodeURIComponent(id)}`);
      activity.expire();
      toast(`Job ${id} is cancelled.`);
    },
  });
}

/** @param {Job} job */
const row = (job) => ({
  key: job.id,
  cells: [h("code", null, job.id), job.kind, job.branch || "all", job.actor, moment(job.started), progressOf(job),
    mayManage() && button(["Cancel", h("span", "unseen", ` ${job.id}`)], () => cancel(job), "link")],
});

/** @type {View} */
export default {
  title: "Jobs",
  order: 105,
  icon: "M10 17a7 7 0 1 0 0-14 7 7 0 0 0 0 14zM10 6v4l2.5 2",
  standalone: true,
  badge: () => (isShown() || latest(3000) ? lasting : 0),
  mount(root) {
    isShown = () => root.isConnected;
    return () => {
      const now = latest(500);
      fill(root, heading("Jobs", "Long work of all branches and servers: what-ifs, imports, promotions, reports and backups."),
        now?.stuck?.map((text) => h("p", "problem", text)),
        now?.silent && h("p", "problem", `The jobs of ${now.silent.join(", ")} are missing, for want of an answer.`),
        h("div", "scrolls", !now ? waiting(activity) : !now.jobs.length ? note("Nothing is running.")
          : table(["Job", "Kind", "Branch", "Asked by", "Since", "Progress", ""], now.jobs.map(row))));
    };
  },
};
