// One run beside the model: positions, residuals and the phase portrait.
import { predict } from "../api.js";
import { key, overTime, timeChart } from "../chart.js";
import { box, card, element, hint, showLatest } from "../dom.js";
import { quantity } from "../format.js";
import { runMenu } from "../reading.js";
import { forcingCaveats } from "./forcing.js";
import { phasePortrait } from "./phase.js";

/** @typedef {import("./result.js").Pick} Pick */

/** @param {Api.Double[]} values Evenly spaced. @param {number} place An index, or between two. */
function interpolate(values, place) {
  const below = Math.floor(place + 1e-6);
  const [a, b] = [Number(values[below]), Number(values[below + 1] ?? values[below])];
  return a + (place - below) * (b - a);
}

/**
 * The model's positions at the trace's times. A result holds those of the chosen model; another
 * model is forecast from the measured state where the free forecast begins.
 * @param {Api.Trace} trace
 * @param {Pick} pick
 */
async function modelCurves({ times, curves, validationStart }, { model, source }) {
  if (source.frontSize === 0) return { positions: curves.map((curve) => curve.model.map(Number)) };
  const first = times.findIndex((time) => time >= validationStart);
  if (first < 0 || first === times.length - 1) {
    return { positions: curves.map(() => []), note: "This run has nothing left to forecast." };
  }
  const durationSeconds = times[times.length - 1] - times[first];
  const stepSeconds = durationSeconds / (4 * (times.length - 1 - first));
  const forecast = await predict(source, {
    positions: curves.map((curve) => curve.positions[first]),
    velocities: curves.map((curve) => curve.velocities[first]),
    durationSeconds,
    stepSeconds,
  });
  return {
    positions: forecast.positions.map(({ values }) =>
      times.map((time) => interpolate(values, (time - times[first]) / stepSeconds)),
    ),
    note: [
      "This forecast starts from one measured state, so its noise adds to the error.",
      ...forcingCaveats(model),
      forecast.endedEarly && `It ended early: ${forecast.endedEarly}`,
    ].join(" "),
  };
}

/** @param {Api.Trace} trace @param {Api.Coordinate[]} coordinates @param {number[][]} model */
function charts({ times, curves, validationStart }, coordinates, model) {
  const shared = { group: "comparison", times, heldOutFrom: validationStart };
  return coordinates.map((coordinate, i) => {
    const { positions, velocities } = curves[i];
    const fitted = times.map((_, row) => model[i][row] ?? NaN);
    const residuals = positions.map((position, row) => Number(position) - fitted[row]);
    const motion = timeChart({
      ...shared,
      title: quantity(coordinate),
      label: `${coordinate.name}: data and model against time`,
      lines: [
        { label: "data", colour: "data", values: positions, dots: true },
        { label: "model", colour: "model", values: fitted },
      ],
    });
    const misfit = timeChart({
      ...shared,
      title: element("span", { class: "muted" }, "Residual, data − model"),
      label: `${coordinate.name}: residuals against time`,
      residual: true,
      lines: [{ label: "residual", colour: "accent", values: residuals, dots: true }],
    });
    const forecast = fitted.map((position, row) => (times[row] < validationStart ? NaN : position));
    const phase = phasePortrait(coordinate, { times, positions, velocities, forecast });
    return box("pair wide-left", overTime([motion, misfit]), phase);
  });
}

/** @param {Api.Trace[]} traces */
export function comparisonView(traces) {
  const place = box("stack");
  const show = showLatest(place);
  const menu = runMenu(traces, draw);
  /** @type {Pick} */
  let pick;

  function draw() {
    const trace = traces[menu.selectedIndex];
    const { coordinates } = pick.model;
    show(async () => {
      const { positions, note } = await modelCurves(trace, pick);
      const usual =
        "Before the shaded part the model is restarted in short stretches; within it, the model " +
        "runs freely. Drag to zoom, and double-click to zoom out.";
      return [...charts(trace, coordinates, positions), hint(note ?? usual)];
    });
  }

  const colours = key(["data", "data"], ["model", "model"], ["held-out", "free forecast"]);
  return {
    node: card("Data against forecast", box("row tools", colours, menu), place),
    /** @param {Pick} next */
    update(next) {
      pick = next;
      draw();
    },
  };
}
