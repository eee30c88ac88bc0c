// Shows the page that the address names: jobs/ID, ?score, or else the start page.
import { box, fill, find, go } from "./dom.js";
import { showJob } from "./job/page.js";
import { refreshJobs } from "./job_list.js";
import { ROOT, pinLinks } from "./root.js";
import { showScore } from "./score/page.js";
import { showStart } from "./start/page.js";
import { offerTokenChange } from "./token.js";

const main = find("main");
let visit = new AbortController();
let shown = "";

function show() {
  visit.abort();
  visit = new AbortController();
  shown = location.pathname + location.search;
  const page = box("stack");
  fill(main, page);
  const id = location.pathname.slice(ROOT.length).match(/^jobs\/([^/]+)/)?.[1];
  const query = new URLSearchParams(location.search);
  const scored = { jobId: query.get("score") ?? "", frontSize: Number(query.get("size")) || 0 };
  if (id) showJob(page, id, visit.signal);
  else if (query.has("score")) showScore(page, scored, visit.signal);
  else showStart(page, query, visit.signal);
  refreshJobs();
}

addEventListener("popstate", (event) => {
  // The browser also reports a jump within the page.
  if (event.isTrusted && shown === location.pathname + location.search) return;
  show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});

addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[href^='/']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(link.getAttribute("href") ?? ROOT);
});

pinLinks();
offerTokenChange(show);
show();
