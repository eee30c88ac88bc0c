// A model as mathematics: its formulas, and its coefficients with their errors.
import { box, element, fold, hint, table } from "../dom.js";
import { math, counted, percent, rounded, withError } from "../format.js";
import { forceSymbol, numbersOf } from "./numbers.js";

const MOST_SENSORS = 2;

/** @param {string} latex */
const formula = (latex) => box("formula scrolls", math(`\\displaystyle ${latex}`));

/** As the server typesets it in L: "w2z" is w with the index 2z. @param {string} name */
const definedSymbol = (name) =>
  name.replace(/^([A-Za-z]+)(.*)$/, (_, stem, index) => {
    const base = stem.length > 1 ? `\\mathrm{${stem}}` : stem;
    return `${base}_{\\mathrm{${index.replaceAll("_", "\\_")}}}`;
  });

/** @param {string} title @param {Node[]} children */
const part = (title, ...children) =>
  element("div", { role: "group", "aria-label": title }, element("h3", {}, title), ...children);

/** What the short symbols stand for. @param {Api.Model} model */
function legend({ coordinates }) {
  const lines = coordinates
    .filter(({ name, symbol }) => symbol !== name)
    .map(({ name, header, latex }) =>
      element("p", {}, math(latex), ` is ${name}`, header && `, from “${header}”`),
    );
  return lines.length > 0 && part("Symbols", ...lines);
}

/** @param {Api.Model} model */
function forces(model) {
  const lines = model.forceFormulas.flatMap(({ text, latex }, i) =>
    text === "0" ? [] : formula(`${forceSymbol(model, model.coordinates[i].name)} = ${latex}`),
  );
  return lines.length > 0 && part("Applied forces", ...lines);
}

/** @param {Api.Model} model */
function inputs(model) {
  const rows = model.inputs.map(({ name, header, symbol, unit, delaySeconds, held }) => [
    symbol + (unit && ` (${unit})`),
    header || name,
    delaySeconds ? `${rounded(delaySeconds)} s` : "none",
    held ? "held" : "smooth",
  ]);
  const headings = ["Symbol", "Column", "Delay", "Between rows"];
  return rows.length > 0 && part("Inputs", table(headings, rows));
}

/** @param {Api.Model} model */
function sensors(model) {
  const parts = model.sensors.map((each) =>
    part(`Column ${each.header}`, formula(each.formula.latex)),
  );
  return parts.length > MOST_SENSORS ? [fold(counted(parts.length, "sensor"), ...parts)] : parts;
}

/** @param {Api.Model} model */
function definitions(model) {
  const lines = model.definitions.map((each) =>
    formula(`${definedSymbol(each.name)} = ${each.formula.latex}`),
  );
  return lines.length > 0 && part("Definitions", ...lines);
}

/** @param {Api.Model} model */
export function lawView(model) {
  const lagrangian = part("Lagrangian", formula(`L = ${model.lagrangianFormula.latex}`));
  lagrangian.classList.add("lead");
  const friction =
    model.dissipation === "0"
      ? hint("None in this model.")
      : formula(`R = ${model.dissipationFormula.latex}`);
  const equations = model.equations.map(({ latex }) => formula(latex));
  const conserved = model.conserved.map((kept) => part(kept.name, formula(kept.formula.latex)));
  const summary = element("summary", {}, "Conserved, but for friction and forces");
  return box(
    "law stack tight",
    lagrangian,
    definitions(model),
    part("Friction", friction),
    forces(model),
    legend(model),
    inputs(model),
    ...sensors(model),
    equations.length > 0 && part("Equations of motion", ...equations),
    conserved.length > 0 && element("details", {}, summary, ...conserved),
  );
}

/** @param {number} share @param {number} widest The share that fills the column. */
function errorBar(share, widest) {
  const bar = element("i");
  bar.style.width = `${100 * Math.min(1, share / widest)}%`;
  return box("error", box("error-bar", bar), `± ${percent(share)}`);
}

/** @param {Api.Model} model */
export function coefficientsView(model) {
  const entries = numbersOf(model);
  const shares = entries.map(({ value, error }) => Math.abs(error / value));
  const widest = Math.min(1, Math.max(...shares.filter(Number.isFinite)));
  const rows = entries.map(({ place, shape, value, error, fixed }, i) => [
    place && math(place),
    shape ? math(shape.latex) : "inner constant",
    math(withError(value, error)),
    shares[i] > 0 && Number.isFinite(shares[i])
      ? errorBar(shares[i], widest)
      : element("span", { class: "muted" }, fixed ? "fixed" : "not estimated"),
  ]);
  return box(
    "coefficients stack tight",
    table(["In", "Term", "Coefficient", "Relative error"], rows),
    shares.some(Number.isFinite) &&
      hint("Errors are one standard error, and hold only if the terms are the right ones."),
  );
}
