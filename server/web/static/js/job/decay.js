// The size of the swing along a whole run, beside that of one free run of the model.
import { key, overTime, timeChart } from "../chart.js";
import { box, card, element, fill, hint } from "../dom.js";
import { quantity } from "../format.js";
import { runMenu } from "../reading.js";

/** @param {Api.Decay[]} decays @param {Api.Coordinate[]} coordinates */
export function decayView(decays, coordinates) {
  if (decays.length === 0) return undefined;
  const runs = [...new Set(decays.map(({ name }) => name))].map((name) => ({ name }));
  const place = element("div");
  const menu = runMenu(runs, draw, "Run of the decay");

  function draw() {
    const own = decays.filter(({ name }) => name === runs[menu.selectedIndex].name);
    const charts = coordinates.flatMap((coordinate) =>
      own
        .filter((decay) => decay.coordinate === coordinate.name)
        .map(({ times, measured, model }) =>
          timeChart({
            title: element("span", {}, "Amplitude of ", quantity(coordinate)),
            label: `${coordinate.name}: decay of data and model`,
            group: "decay",
            times,
            lines: [
              { label: "data", colour: "data", values: measured, dots: true },
              { label: "model", colour: "model", values: model },
            ],
          }),
        ),
    );
    fill(place, overTime(charts));
  }

  draw();
  return card(
    "Decay",
    box("row", key(["data", "data"], ["model", "model"]), menu),
    place,
    hint("Half the range of each swing, against one free run of the chosen model."),
  );
}
