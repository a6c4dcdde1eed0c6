import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importScenario } from '../../../src/index.js';
import { lacksSharedData, shared } from '../../support/needs.js';
import { folderWith, fresh, play } from '../../support/runs.js';

describe.skipIf(lacksSharedData())('RTS-GMLC on one node', () => {
  test('clears two weeks at independently computed prices, and says what it left out', async () => {
    const expected = JSON.parse(readFileSync(join(shared, 'scenarios/rts-gmlc.expected.json'), 'utf8'));
    const { folder, warnings } = await importScenario('rts-gmlc', join(shared, 'data/rts-gmlc'), { out: fresh() });
    for (const name of ['212_CSP_1', '313_STORAGE_1', 'SYNC_COND', 'REAL_TIME_pv.csv'])
      expect(warnings.join()).toContain(name);
    const { prices, summary } = await play(folder, { set: { start: expected.start, days: expected.days } });
    for (const [stage, series] of Object.entries(expected.prices)) {
      expect(prices(stage)).toEqual(Object.values(series).map((price) => expect.closeTo(price, 4)));
    }
    expect(summary.totals.servedEnergy).toBeCloseTo(expected.summary.totals.servedEnergy, 1);
  });
});

test('a folder that is not RTS-GMLC is refused', async () => {
  await expect(importScenario('rts-gmlc', folderWith({ 'a.csv': '' }), { out: fresh() })).rejects.toThrow(
    /has no RTS_Data/,
  );
});
