/** The rows of a lower triangular L, for a positive definite matrix L·Lᵀ. */
export type Factor = Float64Array[];

export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[i] * b[i];
  return total;
}

/** Adds `times` × `step` to `target`, in place. */
export function addScaled(target: Float64Array, step: Float64Array, times: number, length = step.length): void {
  for (let i = 0; i < length; i++) target[i] += times * step[i];
}

/** Solves L·x = values. */
export function forward(factor: Factor, values: ArrayLike<number>): Float64Array {
  const x = new Float64Array(factor.length);
  for (let i = 0; i < x.length; i++) x[i] = (values[i] - dot(factor[i], x, i)) / factor[i][i];
  return x;
}

/** Solves Lᵀ·x = values. */
export function backward(factor: Factor, values: Float64Array): Float64Array {
  const x = values.slice();
  for (let i = x.length - 1; i >= 0; i--) {
    x[i] /= factor[i][i];
    addScaled(x, factor[i], -x[i], i);
  }
  return x;
}

/** Adds a row and column to the matrix, given `forward` of its entries before the diagonal, and the pivot. */
export function append(factor: Factor, solved: Float64Array, pivot: number): void {
  const row = new Float64Array(solved.length + 1);
  row.set(solved);
  row[solved.length] = Math.sqrt(pivot);
  factor.push(row);
}

/** Takes a row and column out of the matrix. Givens rotations make the later rows triangular again. */
export function remove(factor: Factor, index: number): void {
  factor.splice(index, 1);
  for (let i = index; i < factor.length; i++) {
    const length = Math.hypot(factor[i][i], factor[i][i + 1]);
    const [cos, sin] = [factor[i][i] / length, factor[i][i + 1] / length];
    for (let k = i; k < factor.length; k++) {
      const row = factor[k];
      const first = row[i];
      row[i] = cos * first + sin * row[i + 1];
      row[i + 1] = cos * row[i + 1] - sin * first;
    }
  }
}
