// Menus that correct the role of a column, by rewriting the read options.
import { select } from "../dom.js";
import { columnName } from "../reading.js";

/** @param {string} role */
const isCoordinate = (role) => role === "ROLE_COORDINATE" || role === "angle";

/**
 * What options call a column: its header, which holds for files in any order, or else its number.
 * @param {Api.Column} column
 * @param {Api.Column[]} columns
 */
function reference({ header, number }, columns) {
  const unique = columns.filter((other) => other.header === header).length === 1;
  return unique && /^[^,=]+$/.test(header) ? header : String(number);
}

/**
 * A menu for each column of the first file.
 * @param {Api.Reading} reading
 * @param {import("./fields.js").FieldGroup} options
 */
export function roleMenus(reading, options) {
  const { columns } = reading.files[0];
  const names = columns.map((column) => reference(column, columns));
  const owners = columns.filter((column) => column.role === "ROLE_COORDINATE");

  // A velocity or a force is written as ROLE:NUMBER, with the number of its coordinate's column.
  const roles = columns.map(({ role, coordinate }) => {
    if (role === "ROLE_COORDINATE") {
      return reading.coordinates.find(({ name }) => name === coordinate)?.angle ? "angle" : role;
    }
    const owner = owners.find((column) => column.coordinate === coordinate);
    return owner ? `${role}:${owner.number}` : role;
  });

  /** The columns in a role, each with its coordinate's, in the coordinates' order. @param {string} role */
  const attached = (role) =>
    columns.flatMap(({ number }, c) => {
      const found = roles.indexOf(`${role}:${number}`);
      return found >= 0 && isCoordinate(roles[c])
        ? [{ coordinate: names[c], column: names[found] }]
        : [];
    });

  // Only what the change touches is written, so the rest stays automatic.
  /** @param {number} c @param {string} role */
  function change(c, role) {
    const before = roles[c];
    if (!isCoordinate(role) && role !== "ROLE_LEFT_OUT") {
      const holder = roles.indexOf(role);
      if (holder >= 0) roles[holder] = menus[holder].value = "ROLE_LEFT_OUT";
    }
    roles[c] = role;
    const angles = /** @type {string[]} */ (options.get().angles).filter((a) => a !== names[c]);
    const velocities = attached("ROLE_VELOCITY").map(({ column }) => column);
    options.set({
      angles: role === "angle" ? [...angles, names[c]] : angles,
      velocities,
      forces: attached("ROLE_FORCE"),
    });
    if (isCoordinate(before) !== isCoordinate(role) || velocities.length > 0) {
      options.set({ coordinates: names.filter((_, i) => isCoordinate(roles[i])) });
    }
    if (before === "ROLE_TIME") options.set({ time: "" });
    if (before === "ROLE_TRIAL") options.set({ trial: "" });
    if (role === "ROLE_TIME") options.set({ time: names[c], dt: 0 });
    if (role === "ROLE_TRIAL") options.set({ trial: names[c] });
  }

  const menus = columns.map((column, c) => {
    const others = owners.filter((owner) => owner !== column);
    /** @type {(role: string, label: string) => [string, string][]} */
    const forEach = (role, label) =>
      others.map((owner) => [`${role}:${owner.number}`, `${label} ${owner.coordinate}`]);
    const menu = select([
      ["ROLE_TIME", "Time"],
      ["ROLE_TRIAL", "Trial"],
      ["ROLE_COORDINATE", "Coordinate"],
      ["angle", "Angle"],
      ["ROLE_LEFT_OUT", "Left out"],
      ...forEach("ROLE_VELOCITY", "Velocity of"),
      ...forEach("ROLE_FORCE", "Force on"),
    ]);
    menu.value = roles[c];
    menu.id = `role-${column.number}`;
    menu.setAttribute("aria-label", `Role of ${columnName(column)}`);
    menu.onchange = () => change(c, menu.value);
    return menu;
  });
  return menus;
}
