// The numbers in which the runs differ, with a row for each run.
import { box, card, element, hint, table } from "../dom.js";
import { math, quantity, withError } from "../format.js";
import { numbersOf } from "./numbers.js";

/** @typedef {{title: Node | string, value: number, error: number, shape?: string, place?: string}} Cell */

/** A term without a run's own zero, frequency and phase. @param {string} text */
function formOf(text) {
  return text
    .replace(/ [-+] [\d.]+(e[-+]?\d+)?\)/g, ")")
    .replace(/\d+\.\d+(e[-+]?\d+)?/g, "#")
    .replace(/[()]/g, "");
}

/** A run's numbers, under keys that are the same in every run. @param {Api.Run} run */
function cellsOf({ model, modes, rest }) {
  /** @type {Map<string, Cell>} */
  const cells = new Map();
  for (const { place, shape, value, error } of numbersOf(model)) {
    if (!shape) continue;
    let key = `${place} ${formOf(shape.text)}`;
    while (cells.has(key)) key += "'";
    const title = math(`${place}\\colon ${shape.latex}`);
    cells.set(key, { title, value, error, place, shape: shape.latex });
  }
  modes.forEach((mode, i) => {
    const which = modes.length > 1 ? ` ${i + 1}` : "";
    cells.set(`frequency ${i}`, {
      title: `Frequency${which} (Hz)`,
      value: mode.frequencyHz,
      error: mode.frequencyStandardError,
    });
    cells.set(`damping ${i}`, {
      title: `Damping ratio${which}`,
      value: mode.dampingRatio,
      error: mode.dampingRatioStandardError,
    });
  });
  for (const coordinate of model.coordinates) {
    const place = rest.find((each) => each.coordinate === coordinate.name);
    if (!place) continue;
    const title = element("span", {}, "Rest of ", quantity(coordinate));
    cells.set(`rest ${coordinate.name}`, {
      title,
      value: place.position,
      error: place.standardError,
    });
  }
  return cells;
}

/** @param {Api.Run[]} runs */
export function runsView(runs) {
  if (runs.length === 0) return undefined;
  const all = runs.map(cellsOf);
  const columns = [...new Set(all.flatMap((cells) => [...cells.keys()]))]
    .map((key) => all.map((cells) => cells.get(key)))
    .filter((column) =>
      column.some((cell) => cell?.value !== column[0]?.value || cell?.shape !== column[0]?.shape),
    );
  // Where the numbers inside a term differ, each cell has its own form of the term.
  const uneven = columns.map(
    (column) => new Set(column.flatMap((cell) => cell?.shape ?? [])).size > 1,
  );
  const rows = runs.map(({ name }, r) => [
    name,
    ...columns.map(({ [r]: cell }, c) => {
      if (!cell) return "–";
      const number = math(withError(cell.value, cell.error));
      return uneven[c] ? element("span", {}, number, " for ", math(cell.shape ?? "")) : number;
    }),
  ]);
  const titles = columns.map((column, c) => {
    const cell = column.find(Boolean);
    return uneven[c] ? element("span", {}, "Term of ", math(cell?.place ?? "")) : cell?.title;
  });
  return card(
    "Each run's numbers",
    box("coefficients", table(["Run", ...titles], rows)),
    hint("The runs share the law's form. The formulas and the forecast are those of the first."),
  );
}
