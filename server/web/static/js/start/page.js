// The start page: takes files or an example, and then shows the form for a fit.
import { deleteDataset, getJob, send, upload } from "../api.js";
import { box, element, fill, hint, showLatest } from "../dom.js";
import { dropZone } from "../drop.js";
import { setupForm } from "./setup.js";

const EXAMPLES = [
  ["pendulum.csv", "Pendulum", "Wide swings, with viscous and dry friction"],
  ["double_pendulum.csv", "Double pendulum", "Two chaotic runs of two coupled angles"],
  ["orbit.csv", "Orbit", "Two orbits under a central force"],
];

/** @param {string} name */
async function exampleFiles(name) {
  return [new File([await (await send(`examples/${name}`)).blob()], name)];
}

/**
 * @param {HTMLElement} page
 * @param {URLSearchParams} query May name a `job` to fit again, and a window `from` and `to`.
 * @param {AbortSignal} signal Aborted when the user leaves.
 */
export function showStart(page, query, signal) {
  document.title = "New fit · leastaction";
  const setup = box("setup");
  const show = showLatest(setup);

  // An upload that no job was asked for is of use to nobody.
  /** @type {Set<string>} */
  const unused = new Set();
  signal.addEventListener("abort", () => {
    for (const id of unused) deleteDataset(id).catch(() => {});
  });

  /** @param {Promise<File[]> | File[]} files */
  function open(files) {
    fill(setup, element("p", { class: "hint", role: "status" }, "Uploading…"));
    show(async () => {
      const { id } = await upload(await files);
      unused.add(id);
      return [setupForm(id, () => unused.delete(id))];
    });
  }

  const examples = EXAMPLES.map(([file, name, about]) =>
    element(
      "button",
      { class: "example", click: () => open(exampleFiles(file)) },
      element("strong", {}, name),
      element("span", { class: "muted" }, about),
    ),
  );
  fill(
    page,
    element("h1", {}, "Find the law behind a recorded motion"),
    box(
      "sources",
      dropZone(open, signal),
      box("examples", hint("Or try a simulated example"), ...examples),
    ),
    setup,
  );
  const earlierJob = query.get("job");
  if (!earlierJob) return;
  show(async () => {
    const job = await getJob(earlierJob);
    if (query.has("to")) {
      const window = { fromSeconds: Number(query.get("from")), toSeconds: Number(query.get("to")) };
      job.readOptions = { ...job.readOptions, window };
    }
    return [setupForm(job.datasetId, () => {}, job)];
  });
}
