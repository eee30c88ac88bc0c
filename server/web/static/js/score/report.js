// A score: the standing, the numbers that moved, the errors and the traces.
import { key, overTime, timeChart } from "../chart.js";
import { box, card, element, fill, hint, table, verdictCard } from "../dom.js";
import { math, percent, quantity, rounded, withError } from "../format.js";
import { readingView, runMenu } from "../reading.js";

/** @type {Record<string, string>} */
const TITLES = {
  STANDING_HOLDS: "The law holds",
  STANDING_CHANGED: "The law has changed",
  STANDING_BROKEN: "The law is broken",
};

/** @param {Api.Score} score */
function standingView({ standing, reason, validation, freeRunRelativeError }) {
  const figures = [["Free-run error", percent(freeRunRelativeError)]];
  if (validation) {
    const { forecastSeconds, relativeError } = validation;
    figures.unshift([
      `Forecast error over ${rounded(forecastSeconds, 2)} s`,
      percent(relativeError),
    ]);
  }
  const text = [element("h2", {}, TITLES[standing]), element("p", {}, reason)];
  return verdictCard("Standing", standing, text, figures);
}

/** @param {Api.Shift[]} shifts */
function shiftsView(shifts) {
  const rows = shifts.map(({ part, term, saved, measured, standardError, deviations, moved }) => [
    part === "constant" ? "constant in" : math(part),
    math(term.latex),
    rounded(saved, 5),
    Number.isFinite(measured) ? math(withError(Number(measured), Number(standardError))) : "–",
    rounded(deviations, 2),
    moved && element("span", { class: "badge", "data-status": "STANDING_CHANGED" }, "Moved"),
  ]);
  const headings = ["In", "Term", "Saved", "Measured", "Shift (errors)", "Status"];
  return card(
    "Shifts",
    box("coefficients", table(headings, rows)),
    hint("The error is one standard error of the difference: the model's and the recording's."),
  );
}

/** @param {Api.Score} score */
function errorsView({ reading, validation, freeRunErrors }) {
  const rows = reading.coordinates.map((coordinate, i) => [
    quantity(coordinate),
    rounded(validation?.errors[i] ?? NaN),
    rounded(freeRunErrors[i] ?? NaN),
  ]);
  return card(
    "Errors",
    table(["Coordinate", "Forecast", "Free run"], rows),
    hint("RMS errors of the model as it was saved: over one period, and along each whole run."),
  );
}

/** @param {Api.Score} score */
function tracesView({ reading, traces }) {
  const place = element("div");
  const menu = runMenu(traces, draw);
  function draw() {
    const { times, curves } = traces[menu.selectedIndex];
    const charts = reading.coordinates.map((coordinate, i) =>
      timeChart({
        title: quantity(coordinate),
        label: `${coordinate.name}: data and free run against time`,
        group: "score",
        times,
        lines: [
          { label: "data", colour: "data", values: curves[i].positions, dots: true },
          { label: "model", colour: "model", values: curves[i].model },
        ],
      }),
    );
    fill(place, overTime(charts));
  }
  draw();
  const tools = box("row tools", key(["data", "data"], ["model", "model"]), menu);
  return card("Data against free run", tools, place);
}

/** @param {Api.Score} score */
export const reportView = (score) => [
  standingView(score),
  box("pair wide-left", score.shifts.length > 0 && shiftsView(score.shifts), errorsView(score)),
  score.traces.length > 0 && tracesView(score),
  card("How the files were read", readingView(score.reading)),
];
