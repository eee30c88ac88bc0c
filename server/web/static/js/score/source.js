// The choice of a model to score: a job's, or a saved file.
import { getJob, listJobs } from "../api.js";
import { card, element, fill, problem, select } from "../dom.js";
import { when } from "../format.js";

/** The newest jobs that have a model, after the one that is asked for. @param {string} firstId */
async function jobsWithModels(firstId) {
  const { jobs } = await listJobs("");
  const others = jobs.filter(({ id, result }) => id !== firstId && result?.model);
  return firstId ? [await getJob(firstId), ...others] : others;
}

/** @param {Api.ModelSource} first */
export function sourceView(first) {
  const menu = select([["", "A saved model file"]]);
  const picker = element("input", { type: "file", accept: ".json,application/json" });
  const file = element("label", { class: "field" }, "Model file", picker);
  const failure = element("div");
  const showPicker = () => (file.hidden = menu.value !== "");
  menu.onchange = showPicker;
  menu.setAttribute("aria-label", "Model to score");

  const listed = jobsWithModels(first.jobId)
    .then((jobs) => {
      for (const { id, title, createTime } of jobs) {
        const size = id === first.jobId && first.frontSize ? `, size ${first.frontSize}` : "";
        menu.append(element("option", { value: id }, `${title}${size} · ${when(createTime)}`));
      }
      if (first.jobId) menu.value = first.jobId;
      showPicker();
    })
    .catch((error) => fill(failure, problem(error)));

  return {
    node: card("Model", menu, file, failure),
    async source() {
      await listed;
      const jobId = menu.value;
      if (jobId) return jobId === first.jobId ? first : { jobId, frontSize: 0 };
      const saved = picker.files?.[0];
      if (!saved) throw new Error("Choose a job, or a model file from a result's Export.");
      return { modelFile: await saved.text() };
    },
  };
}
