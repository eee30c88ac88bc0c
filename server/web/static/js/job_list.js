// The live list of jobs. The API streams events for one job at a time, so the list polls.
import { isPassing, jobPath, listJobs } from "./api.js";
import { arrange, box, button, element, fill, find, hint, problem } from "./dom.js";
import { badge, when } from "./format.js";
import { ROOT } from "./root.js";

const POLL_MS = 2000;

const list = element("ul");
const status = element("div");
const older = button("Show older jobs", () => {
  pages += 1;
  refreshJobs();
});
/** @type {Map<string, HTMLLIElement>} */
let items = new Map();
let pages = 1;
let newestRefresh = 0;
let timer = 0;

/** @param {Api.Job} job */
function item(job) {
  const href = ROOT + jobPath(job.id);
  const node = items.get(job.id) ?? element("li", {}, element("a", { href }));
  const link = node.children[0];
  link.setAttribute("aria-current", location.pathname === href ? "page" : "false");
  const version = `${job.state} ${job.progress?.fraction}`;
  if (node.dataset.version === version) return node;
  node.dataset.version = version;
  fill(
    link,
    element("strong", { title: job.title }, job.title),
    box("row", badge(job), element("time", { datetime: job.createTime }, when(job.createTime))),
    job.state === "STATE_RUNNING" &&
      element("progress", { value: job.progress?.fraction ?? 0, "aria-hidden": "true" }),
  );
  return node;
}

async function load() {
  /** @type {Api.JobPage} */
  const all = { jobs: [], nextPageToken: "" };
  for (let page = 0; page < pages && (page === 0 || all.nextPageToken); ++page) {
    const { jobs, nextPageToken } = await listJobs(all.nextPageToken);
    all.jobs.push(...jobs);
    all.nextPageToken = nextPageToken;
  }
  return all;
}

/** Brings the list up to date now, and keeps it so while the tab is in view. */
export async function refreshJobs() {
  const turn = ++newestRefresh;
  clearTimeout(timer);
  try {
    const { jobs, nextPageToken } = await load();
    if (turn !== newestRefresh) return;
    items = new Map(jobs.map((job) => [job.id, item(job)]));
    arrange(list, [...items.values()]);
    older.hidden = !nextPageToken;
    fill(status, jobs.length === 0 && hint("No jobs yet. Fits from any client appear here."));
  } catch (error) {
    if (turn !== newestRefresh) return;
    const message = problem(error);
    const repeated = status.textContent === message.textContent;
    if (!repeated && !(isPassing(error) && items.size > 0)) fill(status, message);
  }
  if (!document.hidden) timer = setTimeout(refreshJobs, POLL_MS);
}

older.hidden = true;
fill(find("#jobs"), element("h2", {}, "Jobs"), status, list, older);
document.addEventListener("visibilitychange", refreshJobs);
