// Gathers the columns of all runs and files into channels.

/**
 * @typedef {object} Channel
 * @property {string} name
 * @property {Api.Column} column The first of its columns.
 * @property {boolean} inFirstFile Options can name only the columns of that file.
 */

/** Columns of one name that were read differently stay apart. @param {Api.Reading} reading */
export function channelsOf(reading) {
  /** @type {Map<string, Channel>} */
  const channels = new Map();
  reading.files.forEach((file, f) => {
    for (const column of file.columns) {
      const name = column.channel || column.header || `Column ${column.number}`;
      const key = JSON.stringify([name, column.role, column.coordinate]);
      if (!channels.has(key)) channels.set(key, { name, column, inFirstFile: f === 0 });
    }
  });
  return [...channels.values()];
}
