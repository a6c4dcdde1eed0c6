import { expect, test } from 'vitest';
import { loadSolver, minimize, Program } from '../../src/math/solver.js';

/** Cover `need` with x at 2 each, up to 10, and y at 3 each, up to 1. */
function covering(need, integer) {
  const program = new Program();
  const [x, y] = [program.column(2, 0, 10, integer), program.column(3, 0, 1)];
  program.row(need, Infinity, [
    [x, 1],
    [y, 1],
  ]);
  return program;
}

test('solves linear and integer programs, and says when there is no solution', async () => {
  const highs = await loadSolver();
  expect(minimize(highs, covering(2.5, false)).cost).toBeCloseTo(5);
  expect(minimize(highs, covering(2.5, true)).cost).toBeCloseTo(5.5);
  expect(minimize(highs, covering(12, false))).toBeUndefined();
});
