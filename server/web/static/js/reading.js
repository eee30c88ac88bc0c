// Shows how a dataset was read, on the start page and in a result.
import { box, element, hint, notes, select, table } from "./dom.js";
import { counted, rounded, words } from "./format.js";

/** @param {Api.Column} column */
export const columnName = (column) => column.header || `Column ${column.number}`;

/** @param {Api.Column} column */
const roleInWords = (column) =>
  words(column.role) + (column.coordinate ? ` (${column.coordinate})` : "");

/**
 * @param {Api.Reading} reading
 * @param {Node[]} [controls] One for each column of the first file, in place of its role.
 */
export function readingView(reading, controls) {
  const files = reading.files.map((file, f) => {
    const rows = file.columns.map((column, c) => [
      element("span", { class: "column-name" }, columnName(column)),
      (f === 0 && controls?.[c]) || roleInWords(column),
      element("span", { class: "muted" }, column.detail),
    ]);
    const about = ` · ${counted(file.rowCount, "row")} · ${file.format}`;
    const summary = element(
      "summary",
      {},
      element("strong", {}, file.name),
      element("span", { class: "muted" }, about),
    );
    const columns = table(["Column", "Read as", "Detail"], rows);
    return element("details", { open: f === 0 }, summary, columns);
  });
  const { rowCount, runCount, stepSeconds } = reading;
  const rows = `${counted(rowCount, "row")} in ${counted(runCount, "run")}`;
  const total = hint(`${rows}, ${rounded(stepSeconds)} s apart.`);
  return box("stack tight", ...files, total, notes(reading.notes));
}

/** A menu of runs, hidden if there is one. @param {Api.Trace[]} traces @param {() => void} onChange */
export function runMenu(traces, onChange) {
  const menu = select(traces.map((trace, i) => [String(i), trace.name]));
  menu.setAttribute("aria-label", "Run");
  menu.hidden = traces.length < 2;
  menu.onchange = onChange;
  return menu;
}
