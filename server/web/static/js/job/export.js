// The model as text for other programs, to read, copy or save.
import { exportModel } from "../api.js";
import { box, button, card, element, saveButton, showLatest } from "../dom.js";

const FORMATS = [
  { label: "LaTeX", format: "FORMAT_LATEX", file: "model.tex" },
  { label: "SymPy", format: "FORMAT_SYMPY", file: "model.py" },
  { label: "Model file", format: "FORMAT_MODEL", file: "model.json" },
  { label: "Python", format: "FORMAT_PYTHON", file: "simulate.py" },
  { label: "C", format: "FORMAT_C", file: "model.c" },
];

/** @param {string} text @param {string} file */
function textView(text, file) {
  const area = element(
    "textarea",
    { readonly: true, rows: 9, "aria-label": "Exported text" },
    text,
  );
  const status = element("span", { class: "hint", role: "status" });
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      status.textContent = "Copied.";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP, other than local ones.
      area.focus();
      area.select();
      status.textContent = "Selected. Press Ctrl+C or ⌘C to copy.";
    }
  }
  const save = saveButton(file, () => text);
  return [area, box("row", button("Copy", copy), save, status)];
}

export function exportView() {
  const place = box("stack tight");
  const show = showLatest(place);
  let choice = FORMATS[0];
  /** @type {Api.ModelSource} */
  let source;

  function load() {
    const { format, file } = choice;
    show(async () => textView((await exportModel(source, format)).text, file));
  }

  const labels = FORMATS.map((entry) => {
    const radio = element("input", { type: "radio", name: "format", checked: entry === choice });
    radio.onchange = () => {
      choice = entry;
      load();
    };
    return element("label", {}, radio, entry.label);
  });
  const group = { class: "choices", role: "radiogroup", "aria-label": "Format" };
  return {
    node: card("Export", element("div", group, ...labels), place),
    /** @param {import("./result.js").Pick} pick */
    update(pick) {
      source = pick.source;
      load();
    },
  };
}
