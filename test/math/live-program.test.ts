import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withLiveProgram } from '../../src/math/live-program.js';
import { loadSolver, withModel } from '../../src/math/solver.js';

test('a program that the dual simplex method gives up on is still solved', async () => {
  // The rest of a day with six ramping plants, in which load is worth 1e7 and the plants cost about 50.
  const file = new URL('../fixtures/look-ahead-program.json.gz', import.meta.url);
  const highs = await loadSolver();
  withLiveProgram(highs, (program) => {
    Object.assign(program, JSON.parse(gunzipSync(readFileSync(file)).toString()));
    const byInteriorPoint = withModel(highs, program, (model) => {
      model.options.set({ solver: 'ipm' });
      model.run();
      return model.getObjectiveValue();
    });
    expect(program.relax()?.cost).toBeCloseTo(byInteriorPoint, 2);
  });
});
