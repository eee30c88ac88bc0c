// A job's page: its progress while it runs, and then its result or why there is none.
import { ApiError, cancelJob, deleteJob } from "../api.js";
import { box, button, card, element, fill, go, hint, problem } from "../dom.js";
import { follow } from "../follow.js";
import { badge, hasEnded, when } from "../format.js";
import { refreshJobs } from "../job_list.js";
import { ROOT } from "../root.js";
import { progressView } from "./progress.js";
import { resultView } from "./result.js";

/** @param {Api.Job} job */
function outcome(job) {
  if (job.result) return resultView(job, job.result);
  if (job.error) {
    const advice = hint("Choose “Fit again” to correct how the files are read, or the options.");
    return card("The fit failed", problem(job.error.message), advice);
  }
  return card("Cancelled", hint("The job was cancelled before it had a model."));
}

/** @param {Api.Job} job @param {HTMLElement} problems Where a refusal goes. */
function actions(job, problems) {
  /** @param {() => Promise<unknown>} action */
  const attempt = (action) => () => {
    fill(problems);
    action().catch((error) => fill(problems, problem(error)));
  };
  if (!hasEnded(job)) {
    const cancel = button(
      job.cancelRequested ? "Cancelling…" : "Cancel",
      attempt(() => cancelJob(job.id).then(() => (cancel.textContent = "Cancelling…"))),
    );
    return [cancel];
  }
  const remove = async () => {
    if (!confirm("Delete this job and its result?")) return;
    await deleteJob(job.id);
    go(ROOT);
  };
  const href = `${ROOT}?${new URLSearchParams({ job: job.id })}`;
  return [element("a", { class: "button", href }, "Fit again"), button("Delete", attempt(remove))];
}

/** @param {HTMLElement} page @param {string} id @param {AbortSignal} signal Aborted on leaving. */
export async function showJob(page, id, signal) {
  const [heading, problems, body] = [element("h1"), element("div"), element("div")];
  const status = element("div", { class: "row", role: "status" });
  const buttons = box("row actions");
  const progress = progressView();
  fill(body, hint("Loading…"));
  fill(page, element("header", { class: "row" }, heading, status, buttons), problems, body);
  let state = "";
  try {
    for await (const { job, message } of follow(id, signal)) {
      if (signal.aborted) return;
      if (job.state !== state) {
        if (state) refreshJobs();
        if (!state || hasEnded(job)) {
          const hadFocus = page.contains(document.activeElement);
          fill(buttons, ...actions(job, problems));
          fill(body, hasEnded(job) ? outcome(job) : progress.node);
          if (hadFocus) page.parentElement?.focus({ preventScroll: true });
        }
        state = job.state;
        document.title = `${job.title} · leastaction`;
        fill(heading, job.title);
        fill(status, badge(job), element("span", { class: "hint" }, when(job.createTime)));
      }
      if (!hasEnded(job)) progress.update(job, message);
    }
  } catch (error) {
    if (signal.aborted) return;
    const missing = error instanceof ApiError && error.status === 404;
    const title = missing ? "No such job" : "The job cannot be shown";
    document.title = `${title} · leastaction`;
    fill(page, element("h1", {}, title), problem(error));
  }
}
