// Lists a model's numbers: the coefficients of L, R and Q, and its inner constants.

/**
 * @typedef {object} Entry
 * @property {string} place In LaTeX; empty for an inner constant.
 * @property {Api.Formula} [shape] Absent for an inner constant.
 * @property {number} value
 * @property {number} error NaN where there is none.
 * @property {boolean} fixed
 */

/** In LaTeX, the force on a coordinate. @param {Api.Model} model @param {string} name */
export function forceSymbol({ coordinates }, name) {
  if (coordinates.length === 1) return "Q";
  return `Q_{${coordinates.find((coordinate) => coordinate.name === name)?.latex}}`;
}

/** @param {Api.Model} model @returns {Entry[]} */
export function numbersOf(model) {
  /** @param {string} place @param {Api.Term} term */
  const entry = (place, { shape, coefficient, standardError, fixed }) => ({
    place,
    shape,
    value: coefficient,
    error: Number(standardError),
    fixed,
  });
  return [
    ...model.terms.map((term) => entry(term.dissipative ? "R" : "L", term)),
    ...model.forceTerms.map(({ coordinate, term }) => entry(forceSymbol(model, coordinate), term)),
    ...model.constants.map(({ value, standardError }) => ({
      place: "",
      value,
      error: Number(standardError),
      fixed: false,
    })),
  ];
}
