// A series has one number for each interval. A table is a list of series, one for each bidder.

export function series(length, valueAt) {
  const values = new Float64Array(length);
  for (let t = 0; t < length; t++) values[t] = valueAt(t);
  return values;
}

export function sum(values) {
  let total = 0;
  for (let t = 0; t < values.length; t++) total += values[t];
  return total;
}

export function dot(first, second) {
  let total = 0;
  for (let t = 0; t < first.length; t++) total += first[t] * second[t];
  return total;
}

export const clip = (value, low, high) => Math.min(Math.max(value, low), high);

export const minus = (first, second) => series(first.length, (t) => first[t] - second[t]);

/** The total of a table in each interval. */
export function totals(table) {
  const total = new Float64Array(table[0].length);
  for (const values of table) {
    for (let t = 0; t < total.length; t++) total[t] += values[t];
  }
  return total;
}

export const transposed = (table) =>
  Array.from(table[0], (_, t) => series(table.length, (j) => table[j][t]));

/** The x with matrix · x = target, by elimination. The matrix is positive definite. */
export function solveLinear(matrix, target) {
  const size = target.length;
  const rows = matrix.map((row, i) => Float64Array.of(...row, target[i]));
  for (let pivot = 0; pivot < size; pivot++) {
    for (let i = 0; i < size; i++) {
      if (i === pivot) continue;
      const factor = rows[i][pivot] / rows[pivot][pivot];
      for (let k = pivot; k <= size; k++) rows[i][k] -= factor * rows[pivot][k];
    }
  }
  return series(size, (i) => rows[i][size] / rows[i][i]);
}
