// What the law means: where the rig rests, and how it swings about there.
import { box, card, element, hint, table } from "../dom.js";
import { math, quantity, withError } from "../format.js";

/** @param {number | undefined} value @param {number | undefined} error */
const measured = (value, error) => (value === undefined ? "–" : math(withError(value, error ?? 0)));

/** @param {Api.Result} result @param {Api.Coordinate[]} coordinates */
export function modesView({ modes, rest }, coordinates) {
  if (modes.length + rest.length === 0) return undefined;
  const rows = modes.map((mode, i) => [
    String(i + 1),
    measured(mode.frequencyHz, mode.frequencyStandardError),
    measured(mode.periodSeconds, mode.periodStandardError),
    measured(mode.dampingRatio, mode.dampingRatioStandardError),
    measured(mode.qualityFactor, mode.qualityFactorStandardError),
  ]);
  const places = coordinates.flatMap((coordinate) =>
    rest
      .filter((place) => place.coordinate === coordinate.name)
      .map(({ position, standardError }) =>
        element("span", {}, quantity(coordinate), " at ", measured(position, standardError)),
      ),
  );
  return card(
    "Small oscillations",
    rows.length > 0 && table(["Mode", "Frequency (Hz)", "Period (s)", "Damping ratio", "Q"], rows),
    places.length > 0 && box("row", element("span", { class: "muted" }, "Rest"), ...places),
    modes.some((mode) => mode.equivalentDamping) &&
      hint(
        "Dry or quadratic friction has no one damping ratio; this is at the recorded amplitudes.",
      ),
  );
}
