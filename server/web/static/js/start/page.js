// The start page: takes files or an example, and then shows the form for a fit.
import { deleteDataset, getJob, send, upload } from "../api.js";
import { box, button, element, fill, hint, showLatest } from "../dom.js";
import { setupForm } from "./setup.js";

const EXAMPLES = [
  ["pendulum.csv", "Pendulum", "Wide swings, with viscous and dry friction"],
  ["double_pendulum.csv", "Double pendulum", "Two chaotic runs of two coupled angles"],
  ["orbit.csv", "Orbit", "A central force, which takes the slower genetic search"],
];

/** @param {string} name */
async function exampleFiles(name) {
  return [new File([await (await send(`/examples/${name}`)).blob()], name)];
}

/** Takes files from a picker, or dropped anywhere on the page.
 * @param {(files: File[]) => void} onFiles
 * @param {AbortSignal} signal
 */
function dropZone(onFiles, signal) {
  /** @param {FileList | null | undefined} files */
  const take = (files) => files?.length && onFiles([...files]);
  const picker = element("input", { type: "file", multiple: true, hidden: true });
  picker.onchange = () => {
    take(picker.files);
    picker.value = "";
  };
  const zone = box(
    "drop",
    element("strong", {}, "Drop recordings here"),
    hint(
      "Text tables, such as CSV, with a column for each coordinate. Several files are runs of one system.",
    ),
    button("Choose files", () => picker.click()),
    picker,
  );
  /** @param {DragEvent} event */
  function onDrag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, onDrag, { signal });
  }
  return zone;
}

/**
 * @param {HTMLElement} page
 * @param {string | null} earlierJob The id of a job whose dataset to fit again.
 * @param {AbortSignal} signal Aborted when the user leaves.
 */
export function showStart(page, earlierJob, signal) {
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
  if (!earlierJob) return;
  show(async () => {
    const job = await getJob(earlierJob);
    return [setupForm(job.datasetId, () => {}, job)];
  });
}
