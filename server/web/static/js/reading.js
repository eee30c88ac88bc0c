// Shows how a dataset was read: the channels that were used, with the rest folded away.
import { channelsOf } from "./channels.js";
import { box, element, fold, hint, notes, select, table } from "./dom.js";
import { counted, rounded, stretch, words } from "./format.js";

/** @typedef {import("./channels.js").Channel} Channel */

const MOST_NOTES = 4;

/** @param {Api.Column} column */
const roleInWords = (column) =>
  words(column.role) + (column.coordinate ? ` (${column.coordinate})` : "");

/** @param {Api.Reading["files"]} files */
function filesView(files) {
  const lines = files.map(({ name, rowCount, format }) =>
    element(
      "p",
      {},
      element("strong", {}, name),
      element("span", { class: "muted" }, ` · ${counted(rowCount, "row")} · ${format}`),
    ),
  );
  return lines.length === 1 ? lines[0] : fold(counted(lines.length, "file"), ...lines);
}

/** @param {Api.Cut[]} cuts */
function cutsView(cuts) {
  const rows = cuts.map((cut) => [cut.run, stretch(cut), cut.reason]);
  return fold(counted(cuts.length, "cut"), table(["Run", "Stretch", "Reason"], rows));
}

/**
 * @param {Api.Reading} reading
 * @param {(channel: Channel) => Node | undefined} [control] Stands in place of a channel's role.
 */
export function readingView(reading, control) {
  /** @param {Channel[]} channels */
  const listed = (channels) =>
    table(
      ["Channel", "Read as", "Detail"],
      channels.map((channel) => [
        element("span", { class: "column-name" }, channel.name),
        control?.(channel) ?? roleInWords(channel.column),
        element("span", { class: "muted" }, channel.column.detail),
      ]),
    );
  const channels = channelsOf(reading);
  const unused = channels.filter(({ column }) => column.role === "ROLE_LEFT_OUT");
  const leftOut = fold(`${counted(unused.length, "channel")} left out`, listed(unused));
  leftOut.classList.add("left-out");
  const { rowCount, runCount, stepSeconds, cuts } = reading;
  const rows = `${counted(rowCount, "row")} in ${counted(runCount, "run")}`;
  const remarks = notes(reading.notes);
  return box(
    "stack tight",
    filesView(reading.files),
    listed(channels.filter((channel) => !unused.includes(channel))),
    hint(`${rows}, ${rounded(stepSeconds)} s apart.`),
    unused.length > 0 && leftOut,
    cuts.length > 0 && cutsView(cuts),
    reading.notes.length > MOST_NOTES
      ? fold(counted(reading.notes.length, "note"), remarks)
      : remarks,
  );
}

/** A menu of runs, hidden if there is one.
 * @param {{name: string}[]} runs
 * @param {() => void} onChange
 */
export function runMenu(runs, onChange, label = "Run") {
  const menu = select(runs.map((run, i) => [String(i), run.name]));
  menu.setAttribute("aria-label", label);
  menu.hidden = runs.length < 2;
  menu.onchange = onChange;
  return menu;
}
