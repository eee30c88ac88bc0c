// The score page: takes a model and recordings, and asks whether the law holds on them.
import { deleteDataset, score, upload } from "../api.js";
import { box, card, element, fill, hint, showLatest } from "../dom.js";
import { dropZone } from "../drop.js";
import { FieldGroup, READ_FIELDS } from "../start/fields.js";
import { reportView } from "./report.js";
import { sourceView } from "./source.js";

/**
 * @param {HTMLElement} page
 * @param {Api.ModelSource} first The model to offer first; its job is empty if there is none.
 * @param {AbortSignal} signal Aborted when the user leaves.
 */
export function showScore(page, first, signal) {
  document.title = "Score a law · leastaction";
  const model = sourceView(first);
  const help = hint("Give columns by name or by number from 1, with commas between them.");
  const read = new FieldGroup("Reading options", READ_FIELDS, help);
  const chosen = element("p", { role: "status" });
  const report = box("stack");
  const show = showLatest(report);
  /** @type {File[]} */
  let recordings = [];

  async function run() {
    const source = await model.source();
    if (recordings.length === 0) throw new Error("Choose the recordings to score.");
    const { id } = await upload(recordings);
    try {
      const answer = await score(source, id, read.get());
      read.pointOut("");
      return reportView(answer);
    } catch (error) {
      read.pointOut(String(error));
      throw error;
    } finally {
      // No job refers to the upload, so it is of no further use.
      await deleteDataset(id).catch(() => {});
    }
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    fill(report, element("p", { class: "hint", role: "status" }, "Scoring…"));
    show(run);
  }

  /** A score on show would seem to be that of the new choice. */
  const clear = () => show(async () => []);
  model.node.addEventListener("change", clear);
  const zone = dropZone((files) => {
    recordings = files;
    chosen.textContent = files.map(({ name }) => name).join(", ");
    clear();
  }, signal);
  const form = element(
    "form",
    { class: "stack", submit },
    box("pair", model.node, card("Recordings", zone, chosen, read.node)),
    box("row", element("button", { class: "primary" }, "Score")),
  );
  // A browser cannot point at a bad value in a folded group.
  form.addEventListener("invalid", () => (read.node.open = true), true);
  fill(page, element("h1", {}, "Does a law still hold?"), form, report);
}
