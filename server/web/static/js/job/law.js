// A model as mathematics: its formulas, and its coefficients with their errors.
import { box, element, hint, table } from "../dom.js";
import { math, percent, withError } from "../format.js";

/** @param {string} latex */
const formula = (latex) => box("formula scrolls", math(`\\displaystyle ${latex}`));

/** @param {string} title @param {Node[]} children */
const part = (title, ...children) =>
  element("div", { role: "group", "aria-label": title }, element("h3", {}, title), ...children);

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
    part("Friction", friction),
    ...model.sensors.map((sensor) => part(`Column ${sensor.header}`, formula(sensor.formula.latex))),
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
  const entries = [
    ...model.terms.map((term) => ({
      place: math(term.dissipative ? "R" : "L"),
      name: math(term.shape.latex),
      value: term.coefficient,
      error: Number(term.standardError),
      fixed: term.fixed,
    })),
    ...model.constants.map(({ value, standardError }) => ({
      place: "",
      name: "inner constant",
      value,
      error: Number(standardError),
      fixed: false,
    })),
  ];
  const shares = entries.map(({ value, error }) => Math.abs(error / value));
  const widest = Math.min(1, Math.max(...shares.filter(Number.isFinite)));
  const rows = entries.map(({ place, name, value, error, fixed }, i) => [
    place,
    name,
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
