// The place where recordings are dropped or chosen.
import { box, button, element, hint } from "./dom.js";

/** Takes files from a picker, or dropped anywhere on the page.
 * @param {(files: File[]) => void} onFiles
 * @param {AbortSignal} signal
 */
export function dropZone(onFiles, signal) {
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
      "Text tables, Excel workbooks, MATLAB or NumPy files, also zipped, with a column for each coordinate. Several files are runs of one system.",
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
