// An arm's torques beside its model's: the errors by joint, and both against time.
import { key, overTime, timeChart } from "./chart.js";
import { box, card, element, hint, table } from "./dom.js";
import { math, percent, rounded } from "./format.js";

/**
 * @param {Api.TorqueFit} torques
 * @param {Api.Coordinate[]} coordinates
 * @param {string} origin Where the model's torques come from.
 */
export function torqueErrorsView({ joints }, coordinates, origin) {
  const rows = joints.map(({ error, relativeError }, i) => [
    math(coordinates[i].latex),
    rounded(error),
    percent(relativeError),
  ]);
  return card(
    "Torque errors",
    table(["Joint", "RMS error", "Of its RMS torque"], rows),
    hint(`${origin} Each error is in the unit of the joint's torque column.`),
  );
}

/** @param {Api.TorqueFit} torques @param {Api.Coordinate[]} coordinates */
export function torqueTracesView({ times, joints }, coordinates) {
  const charts = joints.map(({ coordinate, measured, model }, i) =>
    timeChart({
      title: element("span", {}, "torque of ", math(coordinates[i].latex)),
      label: `${coordinate}: measured and model torque against time`,
      group: "torques",
      times,
      lines: [
        { label: "measured", colour: "data", values: measured, dots: true },
        { label: "model", colour: "model", values: model },
      ],
    }),
  );
  return card(
    "Measured torques against the model's",
    box("row tools", key(["data", "measured"], ["model", "model"])),
    overTime(charts),
    hint("Both are filtered to the band of the motion. Runs follow one another."),
  );
}
