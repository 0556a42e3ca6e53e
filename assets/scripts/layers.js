// Gathering a chart's parts into the columns of one data source. See web/layers.py.

/** An entry that no legend shows. A lesson switches it off until the student has predicted. */
export const THEORY = "(theory)";

/** @param {Part} part */
export const isMoving = (part) => Object.values(part.columns).some((value) => value?.moving);

/** @type {(value: any, row: number) => any} */
const at = (value, row) => (typeof value === "object" ? value[row] : value);

/** @param {any} value @param {Moment} moment */
function resolve(value, moment) {
  if (!value?.moving) return value;
  const column = moment[value.moving] ?? new Float32Array();
  if (value.choices) return Array.from(column, (choice, row) => at(value.choices[choice % value.choices.length], row));
  const shape = "shape" in column ? column.shape : column.length && value.shape;
  if (shape) return [Bokeh.require("core/util/ndarray").ndarray(column, { dtype: "float32", shape })];
  return value.newest ? column.subarray(-1) : column;
}

/**
 * @param {string[]} names The source's columns.
 * @param {Part[]} parts
 * @param {Moment} moment
 * @param {Set<string>} hidden The entries of the legends that are switched off.
 */
export function gather(names, parts, moment, hidden) {
  /** @type {Record<string, any[]>} */
  const data = Object.fromEntries(names.map((name) => [name, []]));
  for (const { entries, columns, by } of parts) {
    if (entries.some((entry) => hidden.has(entry))) continue;
    const values = names.map((name) => resolve(columns[name], moment));
    if (!("x" in columns || "image" in columns)) {
      const isWhole = !("xs" in columns) || values[names.indexOf("xs")].length === values[names.indexOf("ys")].length;
      if (isWhole) names.forEach((name, i) => data[name].push(values[i]));
      continue;
    }
    const rows = Math.min(...values.map((value) => (typeof value === "object" ? value.length : Infinity)));
    for (let row = 0; row < rows; row++) {
      if (by && hidden.has(by.entries[values[names.indexOf(by.column)][row]])) continue;
      names.forEach((name, i) => data[name].push(at(values[i], row)));
    }
  }
  return data;
}
