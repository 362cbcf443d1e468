/**
 * The stretches of time in a table, which is a list of values or of rows. A row starts at its `time`, if it has one.
 * @param {any} rows
 * @param {string} column
 * @param {number} interval
 * @param {number | null} cycle
 * @returns {{starts: number[], values: any[], cycle: number}}
 */
function timetable(rows, column, interval, cycle) {
  if (!Array.isArray(rows) || rows.length === 0) throw "the table must be a list with at least one row";
  const hasTimes = rows[0]?.time !== undefined;
  const starts = rows.map((row, i) => (hasTimes ? row?.time : i * interval));
  const values = rows.map((row) => (typeof row === "object" && row !== null ? row[column] : row));
  const length = cycle ?? (hasTimes ? Infinity : rows.length * interval);
  for (let i = 0; i < rows.length; i++) {
    if (values[i] === undefined) throw `row ${i + 1} of the table has no column '${column}': ${JSON.stringify(rows[i])}`;
    if (typeof starts[i] !== "number") throw `row ${i + 1} of the table has the time ${starts[i]}: write 90, 8h or 8:00:00`;
    const isInOrder = i === 0 ? starts[i] >= 0 : starts[i] > starts[i - 1];
    if (!isInOrder) throw `row ${i + 1} of the table starts at ${starts[i]}, but the times must rise from 0`;
    if (!(starts[i] < length)) throw `row ${i + 1} of the table starts at ${starts[i]}, after its cycle of ${length}`;
  }
  return { starts, values, cycle: length };
}
