// Menus that correct the role of a channel, by rewriting the read options.
import { channelsOf } from "../channels.js";
import { select } from "../dom.js";

/** @typedef {{column: string, measure: string}} Sensor */

/** @param {string} role */
const isPosition = (role) => role === "ROLE_COORDINATE" || role === "angle";

/** @param {string} role */
const isCoordinate = (role) => isPosition(role) || role.startsWith("MEASURE_");

/**
 * What options call a column: its header, which holds for files in any order, or else its number.
 * @param {Api.Column} column
 * @param {Api.Column[]} columns
 */
function reference({ header, number }, columns) {
  const unique = columns.filter((other) => other.header === header).length === 1;
  return unique && /^[^,=]+$/.test(header) ? header : String(number);
}

/** Whether a name in the options, which a user may have typed, means a column.
 * @param {string} name
 * @param {Api.Column} column
 */
const means = (name, { header, number }) =>
  [header, String(number), header.replace(/\s*[([].*/, "")].includes(name);

/**
 * Returns the menu of each channel of the first file.
 * @param {Api.Reading} reading
 * @param {import("./fields.js").FieldGroup} options
 */
export function roleMenus(reading, options) {
  const channels = channelsOf(reading).filter(({ inFirstFile }) => inFirstFile);
  const columns = channels.map(({ column }) => column);
  const names = columns.map((column) => reference(column, reading.files[0].columns));
  const owners = columns.filter((column) => column.role === "ROLE_COORDINATE");

  // A velocity or a force is written as ROLE:NUMBER, with the number of its coordinate's column.
  const roles = columns.map(({ role, coordinate, detail }) => {
    if (role === "ROLE_COORDINATE") {
      // Only the detail tells what a sensor was taken to measure.
      const measure = detail.match(/\bas its (rate|acceleration)/)?.[1];
      if (measure) return `MEASURE_${measure.toUpperCase()}`;
      return reading.coordinates.find(({ name }) => name === coordinate)?.angle ? "angle" : role;
    }
    const owner = owners.find((column) => column.coordinate === coordinate);
    return owner && role !== "ROLE_LEFT_OUT" ? `${role}:${owner.number}` : role;
  });

  /** The columns in a role, each with its coordinate's, in the coordinates' order. @param {string} role */
  const attached = (role) =>
    columns.flatMap(({ number }, c) => {
      const found = roles.indexOf(`${role}:${number}`);
      return found >= 0 && isCoordinate(roles[c])
        ? [{ coordinate: names[c], column: names[found] }]
        : [];
    });

  // Only what the change touches is written, so the rest stays automatic. Above all `coordinates`
  // stays empty, since markers and a sensor's axes are joined only without it.
  /** @param {number} c @param {string} role */
  function change(c, role) {
    const before = roles[c];
    if (role.includes(":") || role === "ROLE_TIME" || role === "ROLE_TRIAL") {
      const holder = roles.indexOf(role);
      if (holder >= 0) roles[holder] = menus[holder].value = "automatic";
    }
    roles[c] = role;
    const now = /** @type {Record<string, string[]> & {sensors: Sensor[]}} */ (options.get());
    /** @param {string} list @param {boolean} member */
    const amended = (list, member) => [
      ...now[list].filter((name) => !means(name, columns[c])),
      ...(member ? [names[c]] : []),
    ];
    options.set({
      angles: amended("angles", role === "angle"),
      ignore: amended("ignore", role === "ROLE_LEFT_OUT"),
      // Once one input is named no other is looked for, so those that were found are named too.
      inputs:
        role === "ROLE_INPUT" && now.inputs.length === 0
          ? names.filter((_, i) => roles[i] === role)
          : amended("inputs", role === "ROLE_INPUT"),
    });
    if (!isPosition(before) || !isPosition(role)) {
      const sensors = now.sensors.filter(({ column }) => !means(column, columns[c]));
      const measure = isPosition(role) ? "MEASURE_POSITION" : role;
      if (isCoordinate(role)) sensors.push({ column: names[c], measure });
      options.set({ sensors });
    }
    if (now.coordinates.length > 0) {
      options.set({ coordinates: names.filter((_, i) => isCoordinate(roles[i])) });
    }
    /** @param {string} kind @param {string} list */
    const touches = (kind, list) =>
      now[list].length > 0 || before.startsWith(kind) || role.startsWith(kind);
    if (touches("ROLE_VELOCITY", "velocities")) {
      options.set({ velocities: attached("ROLE_VELOCITY").map(({ column }) => column) });
    }
    if (touches("ROLE_FORCE", "forces")) options.set({ forces: attached("ROLE_FORCE") });
    if (before === "ROLE_TIME") options.set({ time: "" });
    if (before === "ROLE_TRIAL") options.set({ trial: "" });
    if (role === "ROLE_TIME") options.set({ time: names[c], dt: 0 });
    if (role === "ROLE_TRIAL") options.set({ trial: names[c] });
  }

  const menus = channels.map(({ name, column }, c) => {
    const others = owners.filter((owner) => owner !== column);
    /** @type {(role: string, label: string) => [string, string][]} */
    const forEach = (role, label) =>
      others.map((owner) => [`${role}:${owner.number}`, `${label} ${owner.coordinate}`]);
    const menu = select([
      ["ROLE_TIME", "Time"],
      ["ROLE_TRIAL", "Trial"],
      ["ROLE_COORDINATE", "Coordinate"],
      ["angle", "Angle"],
      ["ROLE_LEFT_OUT", "Ignore"],
      ["MEASURE_RATE", "Rate"],
      ["MEASURE_ACCELERATION", "Acceleration"],
      ["ROLE_INPUT", "Input"],
      ...forEach("ROLE_VELOCITY", "Velocity of"),
      ...forEach("ROLE_FORCE", "Force on"),
      ["automatic", "Automatic"],
    ]);
    menu.value = roles[c];
    menu.id = `role-${column.number}`;
    menu.setAttribute("aria-label", `Role of ${name}`);
    menu.onchange = () => change(c, menu.value);
    return menu;
  });
  return (/** @type {import("../channels.js").Channel} */ { column }) =>
    menus[columns.indexOf(column)];
}
