import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importScenario } from '../../../src/index.js';
import { sum } from '../../../src/math/statistics.js';
import { lacks, lacksPublicData, publicData } from '../../support/needs.js';
import { folderWith, fresh, play, readCsv } from '../../support/runs.js';

// Derived from the data, so it is kept outside the repository too.
const REFERENCE = process.env.POWERPIT_RTS_PRICES;

describe.skipIf(lacksPublicData() || lacks('the reference prices that POWERPIT_RTS_PRICES names', REFERENCE))(
  'RTS-GMLC on one node',
  () => {
    test('clears two weeks at independently computed prices, and says what it left out', async () => {
      const expected = JSON.parse(readFileSync(REFERENCE, 'utf8'));
      const { folder, warnings } = await importScenario('rts-gmlc', join(publicData, 'rts-gmlc'), { out: fresh() });
      for (const name of ['212_CSP_1', '313_STORAGE_1', 'SYNC_COND', 'REAL_TIME_pv.csv'])
        expect(warnings.join()).toContain(name);
      const { prices, summary } = await play(folder, { set: { start: expected.start, days: expected.days } });
      for (const [stage, series] of Object.entries(expected.prices)) {
        expect(prices(stage)).toEqual(Object.values(series).map((price) => expect.closeTo(price, 4)));
      }
      expect(summary.totals.servedEnergy).toBeCloseTo(expected.summary.totals.servedEnergy, 1);
    });
  },
);

test('tables may be retyped, and a wind farm without a series is named', async () => {
  const hours = Array.from({ length: 24 }, (_, hour) => `2020,1,1,${hour + 1},30,7`);
  const source = folderWith({
    'bus.csv': 'BUS ID,AREA\n101,1',
    'gen.csv': `gen uid,unit type,category,pmax mw,fuel price $/mmbtu,vom,output_pct_1,hr_incr_1
north,WIND,Wind,50,0,0,1,0
south,WIND,Wind,10,0,0,1,0`,
    'timeseries_pointers.csv':
      'Simulation,Object,Parameter,Data File\nDAY_AHEAD,1,MW Load,a.csv\nDAY_AHEAD,north,PMax\u00a0MW,a.csv',
    'a.csv': ['Year,Month,Day,Period,1,north', ...hours].join('\n'),
  });
  const { folder, warnings } = await importScenario('rts-gmlc', source, { out: fresh() });
  expect(warnings.filter((text) => text.includes('always available'))).toEqual([expect.stringContaining('south')]);
  expect((await play(folder)).summary.totals.servedEnergy).toBeCloseTo(24 * (7 + 10));
});

test('a folder that is not RTS-GMLC is refused', async () => {
  await expect(importScenario('rts-gmlc', folderWith({ 'a.csv': '' }), { out: fresh() })).rejects.toThrow(
    /has no RTS_Data/,
  );
});

describe.skipIf(lacksPublicData())('RTS-GMLC with its network and commitment', () => {
  test('serves two days within its limits, at about the cost that PLEXOS found', async () => {
    const options = { out: fresh(), network: true, commitment: true };
    const { folder } = await importScenario('rts-gmlc', join(publicData, 'rts-gmlc'), options);
    const { summary, scenario, powers } = await play(folder, {
      set: { start: '2020-07-06', days: 2, perfectForecasts: true },
    });
    const { nodes, lines, links } = scenario.settings.network;
    expect([nodes.length, lines.length, links.length]).toEqual([73, 120, 1]);
    const published = (what) =>
      readCsv(join(publicData, `rts-gmlc-plexos/allTX/PLEXOS_DA_solution_${what}.csv`))
        .slice(24, 72)
        .reduce((total, row) => total + sum(Object.values(row).slice(1).map(Number)), 0);
    expect(summary.totals.servedEnergy).toBeCloseTo(published('generation'), 0);
    expect(Math.abs(summary.totals.productionCost / published('cost') - 1)).toBeLessThan(0.05);
    expect(summary.agents.iso.metrics.overloadEnergy).toBe(0);
    expect(summary.agents['313_STORAGE_1'].metrics.dischargedEnergy).toBeGreaterThan(0);
    expect(Math.max(...powers('iso', 'day-ahead', 'Spin_Up_R1'))).toBeLessThan(0);
  });
});
