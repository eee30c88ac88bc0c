// A forecast from a start state that the user types.
import { predict } from "../api.js";
import { overTime, timeChart } from "../chart.js";
import { box, card, element, fill, hint, notes, saveButton, showLatest } from "../dom.js";
import { quantity, rounded } from "../format.js";
import { forcingCaveats } from "./forcing.js";

/** @param {Node | string} title @param {string} name @param {Api.Double | undefined} value */
function numberField(title, name, value) {
  const input = element("input", {
    type: "number",
    step: "any",
    required: true,
    "aria-label": name,
  });
  input.value = String(Number(Number(value).toPrecision(3)) || 0);
  return { input, node: element("label", { class: "field" }, title, input) };
}

/** @param {Api.Forecast} forecast @param {Api.Coordinate[]} coordinates */
function asCsv({ times, positions, velocities }, coordinates) {
  const names = coordinates.map(({ name }) => name);
  const states = [...names, ...names.map((name) => `${name}_dot`)];
  let clock = states.includes("t") ? "time" : "t";
  while (states.includes(clock)) clock += "_";
  const header = [clock, ...states];
  const series = [...positions, ...velocities];
  const rows = times.map((time, row) => [time, ...series.map(({ values }) => values[row])]);
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}

/** @param {Api.Forecast} forecast @param {Api.Coordinate[]} coordinates */
function forecastCharts(forecast, coordinates) {
  const { times, positions } = forecast;
  const charts = coordinates.map((coordinate, i) =>
    timeChart({
      title: quantity(coordinate),
      label: `${coordinate.name}: forecast against time`,
      group: "forecast",
      times,
      lines: [{ label: "model", colour: "model", values: positions[i].values }],
    }),
  );
  const ends = coordinates.map(
    ({ symbol }, i) => `${symbol} = ${rounded(positions[i].values.at(-1) ?? NaN, 5)}`,
  );
  const last = `At t = ${rounded(times.at(-1) ?? 0, 5)} s, ${ends.join(", ")}.`;
  const save = saveButton("forecast.csv", () => asCsv(forecast, coordinates));
  return [overTime(charts), box("row", element("p", { role: "status" }, last), save)];
}

/** @param {Api.Result} result @param {Api.Coordinate[]} coordinates */
export function forecastView({ traces, ranges }, coordinates) {
  const first = traces.at(0);
  const positions = coordinates.map((c, i) =>
    numberField(quantity(c), `Start ${c.name}`, first?.curves[i].positions[0]),
  );
  const velocities = coordinates.map((c, i) =>
    numberField(quantity(c, true), `Start ${c.name}_dot`, first?.curves[i].velocities[0]),
  );
  const span = first ? first.times[first.times.length - 1] - first.times[0] : 10;
  const duration = numberField("Duration (s)", "Duration (s)", span);
  const place = box("stack tight");
  const show = showLatest(place);
  /** @type {Api.ModelSource} */
  let source;
  /** @type {{positions: number[], velocities: number[], durationSeconds: number} | undefined} */
  let asked;

  /** @param {NonNullable<typeof asked>} start */
  async function run(start) {
    const forecast = await predict(source, start);
    const outside = ranges.flatMap((range, i) => {
      const [q, v] = [start.positions[i], start.velocities[i]];
      const within =
        q >= range.minPosition &&
        q <= range.maxPosition &&
        v >= range.minVelocity &&
        v <= range.maxVelocity;
      return within ? [] : [coordinates[i].symbol];
    });
    const warnings = [
      outside.length > 0 &&
        `The start of ${outside.join(" and ")} is outside the states that the verdict covers.`,
      forecast.endedEarly && `The forecast ended early: ${forecast.endedEarly}`,
    ];
    const sentences = warnings.flatMap((warning) => warning || []);
    return [notes(sentences), ...forecastCharts(forecast, coordinates)];
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    const start = {
      positions: positions.map(({ input }) => input.valueAsNumber),
      velocities: velocities.map(({ input }) => input.valueAsNumber),
      durationSeconds: duration.input.valueAsNumber,
    };
    asked = start;
    show(() => run(start));
  }

  const form = element(
    "form",
    { class: "start-state", submit },
    ...[...positions, ...velocities, duration].map(({ node }) => node),
    element("button", { class: "primary" }, "Forecast"),
  );
  const caveat = element("div");
  return {
    node: card("Forecast from a start state", caveat, form, place),
    /** @param {import("./result.js").Pick} pick */
    update(pick) {
      source = pick.source;
      const caveats = forcingCaveats(pick.model);
      fill(caveat, caveats.length > 0 && hint(caveats.join(" ")));
      const start = asked;
      if (start) show(() => run(start));
    },
  };
}
