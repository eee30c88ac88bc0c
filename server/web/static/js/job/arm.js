// A serial arm as an engineer lists it: the chain, and the parameters of each link and drive.
import { box, card, element, hint, table } from "../dom.js";
import { math, withError } from "../format.js";

/** @type {Record<string, string>} */
const MEANINGS = {
  MX: "first moment",
  MY: "first moment",
  ZZ: "inertia about the axis",
  XX: "inertia, (xx − yy)/2",
  XY: "product of inertia",
  XZ: "product of inertia",
  YZ: "product of inertia",
  Ia: "rotor inertia",
  Fv: "viscous friction",
  Fc: "dry friction",
  Froot: "square-root friction",
  offset: "torque offset",
};

/** @param {string} text */
const muted = (text) => element("span", { class: "muted" }, text);

/** @param {Api.ArmNumber} number */
const measured = ({ value, standardError }) => math(withError(value, Number(standardError)));

/** A file may list the joints in another order. @param {Api.Coordinate[]} all @param {string} name */
const symbolOf = (all, name) => math(all.find((each) => each.name === name)?.latex ?? name);

/** @param {Api.Model} model */
export function chainView({ coordinates, joints }) {
  const headings = joints[0].placement.map(({ symbol, unit }) => `${symbol} (${unit})`);
  const rows = joints.map(({ coordinate, placement, placed }) => [
    symbolOf(coordinates, coordinate),
    ...placement.map((number) => (placed ? measured(number) : muted("open"))),
  ]);
  return box(
    "coefficients stack tight",
    element("div", { role: "group", "aria-label": "Chain" }, table(["Joint", ...headings], rows)),
    hint(
      "From each link's frame to the next: a turn about z, a shift, a twist about x, and then the ",
      "joint's own turn about z. Gravity is along −z of the base.",
    ),
    joints.some(({ placed }) => !placed) &&
      hint("Where a joint is open, the torques do not show how it is placed."),
  );
}

/** @param {Api.ArmNumber} number */
function parameterRow(number) {
  const [stem, geared] = number.symbol.split("(");
  const unit = number.unit.replace("^2", "²").replace("s^0.5", "√s");
  const meaning = (MEANINGS[stem] ?? "") + (geared ? ", geared to the next joint" : "");
  return [number.symbol, measured(number), unit, muted(meaning)];
}

/** @param {Api.Model} model */
export function parametersView({ coordinates, joints }) {
  const links = joints.map(({ coordinate, parameters }, i) =>
    element(
      "div",
      { role: "group", "aria-label": `Link of ${coordinate}` },
      element("h3", {}, `Link and drive ${i + 1}`),
      table(
        [symbolOf(coordinates, coordinate), "Value", "Unit", "Meaning"],
        parameters.map(parameterRow),
      ),
    ),
  );
  return card(
    "Parameters",
    box("coefficients pair", ...links),
    hint(
      "Those that the data determines, each with one standard error. Each includes what later ",
      "links add in the same way.",
    ),
  );
}
