// A score: the standing, the numbers that moved, the errors and the traces.
import { key, overTime, timeChart } from "../chart.js";
import { box, card, element, fill, fold, hint, table, verdictCard } from "../dom.js";
import { counted, math, percent, quantity, rounded, withError } from "../format.js";
import { readingView, runMenu } from "../reading.js";
import { torqueErrorsView, torqueTracesView } from "../torques.js";

/** @type {Record<string, string>} */
const TITLES = {
  STANDING_HOLDS: "The law holds",
  STANDING_CHANGED: "The law has changed",
  STANDING_BROKEN: "The law is broken",
};

/** @param {Api.Score} score */
function standingView({ standing, reason, validation, freeRunRelativeError, torques }) {
  const figures = torques
    ? [["Torque error", percent(torques.relativeError)]]
    : [["Free-run error", percent(freeRunRelativeError)]];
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
function shiftsTable(shifts) {
  const rows = shifts.map(
    ({ name, part, term, saved, measured, standardError, deviations, moved }) => [
      part === "constant" ? "constant in" : math(part),
      name || math(term.latex),
      rounded(saved, 5),
      Number.isFinite(measured) ? math(withError(Number(measured), Number(standardError))) : "–",
      rounded(deviations, 2),
      moved && element("span", { class: "badge", "data-status": "STANDING_CHANGED" }, "Moved"),
    ],
  );
  const headings = ["In", "Term", "Saved", "Measured", "Shift (errors)", "Status"];
  return box("coefficients", table(headings, rows));
}

/** An arm has some seventy, so those that stayed are folded away. @param {Api.Shift[]} shifts */
function movedFirst(shifts) {
  const [moved, same] = [true, false].map((wanted) => shifts.filter((s) => s.moved === wanted));
  return [
    moved.length > 0 && shiftsTable(moved),
    same.length > 0 && fold(`${counted(same.length, "parameter")} stayed`, shiftsTable(same)),
  ];
}

/** @param {Api.Score} score */
function shiftsView({ shifts, torques }) {
  return card(
    "Shifts",
    ...(torques ? movedFirst(shifts) : [shiftsTable(shifts)]),
    hint("The error is one standard error of the difference: the model's and the recording's."),
  );
}

/** @param {Api.Score} score */
function errorsView({ reading, validation, freeRunErrors, torques }) {
  if (torques)
    return torqueErrorsView(torques, reading.coordinates, "The model is as it was saved.");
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
  box("pair wide-left", score.shifts.length > 0 && shiftsView(score), errorsView(score)),
  score.traces.length > 0 && tracesView(score),
  score.torques && torqueTracesView(score.torques, score.reading.coordinates),
  card("How the files were read", readingView(score.reading)),
];
