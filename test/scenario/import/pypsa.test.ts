import { cpSync, chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { importScenario, InputError } from '../../../src/index.js';
import { expectNear, outcomeOf } from '../../support/cases.js';
import { lacksPublicData, publicData } from '../../support/needs.js';
import { folderWith, fresh, readCsv } from '../../support/runs.js';

const csv = (...lines) => `${lines.join('\n')}\n`;
const snapshots = (...hours) =>
  csv(
    ',snapshot,objective',
    ...hours.map(
      (length, i) =>
        `${i},2020-03-01 ${String(hours.slice(0, i).reduce((a, b) => a + b, 0)).padStart(2, '0')}:00:00,${length}`,
    ),
  );

/** A day in two snapshots, in which 100 MW at b come from a at 10, or from b at 50. */
const BASE = {
  'snapshots.csv': snapshots(12, 12),
  'buses.csv': csv('name,v_nom', 'a,100', 'b,100'),
  'lines.csv': csv('name,bus0,bus1,x,s_nom', '1,a,b,10,60'),
  'generators.csv': csv('name,bus,p_nom,marginal_cost', 'cheap,a,200,10', 'dear,b,200,50'),
  'loads.csv': csv('name,bus,p_set', 'town,b,100'),
};

async function imported(files) {
  const { folder, warnings } = await importScenario('pypsa', folderWith({ ...BASE, ...files }), { out: fresh() });
  return { folder, warnings, rows: (table) => readCsv(join(folder, `${table}.csv`)) };
}
const played = async (files) => outcomeOf((await imported(files)).folder);

describe('import pypsa', () => {
  test('each snapshot lasts for its weighting, and a series replaces the static value', async () => {
    const files = { 'snapshots.csv': snapshots(6, 18), 'loads-p_set.csv': csv(',town', '1,80', '0,40') };
    expect((await imported(files)).warnings).toEqual([]);
    expectNear((await played(files)).cost, 6 * 400 + 18 * (600 + 20 * 50));
  });

  test('hours that no snapshot covers cost nothing, even with a plant that must run', async () => {
    const generators = csv('name,bus,p_nom,marginal_cost,p_min_pu', 'cheap,a,200,10,0', 'dear,b,200,50,0.25');
    const a = await played({ 'snapshots.csv': csv('name,weightings', 'now,1.0'), 'generators.csv': generators });
    expectNear([a.cost, a.unserved, a.surplus], [50 * 10 + 50 * 50, 0, 0]);
  });

  test('nor is there wind to curtail in them', async () => {
    const { summary } = await played({
      'snapshots.csv': snapshots(2, 2),
      'generators.csv': csv('name,bus,p_nom,marginal_cost', 'wind,b,200,0', 'dear,b,200,50'),
      'generators-p_max_pu.csv': csv(',wind', '0,0.6', '1,0.25'),
    });
    expectNear(summary.totals.curtailedEnergy, 2 * (120 - 100));
  });

  test('reactances are per unit, by type, voltage, rating and tap', async () => {
    const { rows } = await imported({
      'buses.csv': csv('name,v_nom,carrier', 'a,380,AC', 'b,380,AC', 'c,200,DC', 'd,200,DC'),
      'line_types.csv': csv('name,r_per_length,x_per_length', 'own,0.1,0.5'),
      'lines.csv': csv(
        'name,bus0,bus1,type,length,num_parallel,x,r,s_nom,s_max_pu',
        '1,a,b,Al/St 240/40 4-bundle 380.0,100,2,7,,500,0.7',
        '2,a,b,own,10,,,,500,',
        '3,c,d,,,,9,2,500,',
      ),
      'transformers.csv': csv(
        'name,bus0,bus1,type,x,s_nom,tap_ratio',
        '1,a,b,,0.1,200,1.05',
        't,a,b,100 MVA 220/110 kV,,,',
      ),
    });
    expect(rows('lines').map(({ id, reactance, limit }) => [id, Number(reactance), Number(limit)])).toEqual(
      [
        ['1', (100 * 12.3) / 380 ** 2, 350],
        ['2', (100 * 5) / 380 ** 2, 500],
        ['3', (100 * 2) / 200 ** 2, 500],
        ['1 transformer', 0.0525, 200],
        ['t', Math.sqrt(0.12 ** 2 - 0.0026 ** 2), 100],
      ].map(([id, x, limit]) => [id, expect.closeTo(x, 10), expect.closeTo(limit)]),
    );
  });

  test('a link carries power one way unless it says otherwise', async () => {
    const links = csv('name,bus0,bus1,p_nom,p_min_pu', 'back,b,a,30,', 'both,b,a,20,-0.5');
    expectNear((await played({ 'links.csv': links })).powers('cheap'), 70);
  });

  test('a load that feeds in, and a plant whose output is set, are taken first', async () => {
    const a = await played({
      'loads.csv': csv('name,bus,p_set', 'town,b,100', 'dear,b,0'),
      'loads-p_set.csv': csv(',dear', '0,-30', '1,5'),
      'generators-p_set.csv': csv(',dear', '0,25', '1,'),
    });
    expectNear(
      [0, 12].flatMap((t) => [a.powers('cheap')[t], a.powers('dear')[t]]),
      [45, 25, 60, 45],
    );
  });

  test('a committable plant keeps its terms, with times in snapshots', async () => {
    const header =
      'name,bus,p_nom,marginal_cost,committable,p_min_pu,min_up_time,up_time_before,start_up_cost,stand_by_cost';
    const a = await played({
      'snapshots.csv': snapshots(8, 8, 8),
      'generators.csv': csv(header, 'cheap,a,200,10,False,0,0,1,0,0', 'dear,b,200,50,True,0.25,2,0,900,5'),
      'loads-p_set.csv': csv(',town', '0,100', '1,60', '2,60'),
    });
    expectNear(a.cost, 900 + 16 * (5 + 50 * 50) + 8 * (500 + 100 + 600));
  });

  test('a store between two links of its own is one agent', async () => {
    const { rows } = await imported({
      'buses.csv': csv('name', 'a', 'b', 'cell'),
      'stores.csv': csv('name,bus,e_nom,e_initial', 'battery,cell,80,20'),
      'links.csv': csv('name,bus0,bus1,p_nom,efficiency', 'in,b,cell,10,0.9', 'out,cell,b,20,0.8'),
      'storage_units.csv': csv('name,bus,p_nom,max_hours,efficiency_store,marginal_cost', 'lake,a,5,6,0.75,3'),
    });
    expect(rows('nodes')).toHaveLength(2);
    expect(rows('stores')).toMatchObject([
      { id: 'lake', power: '5', energy: '30', chargeEfficiency: '0.75', cycleCost: '3' },
      { node: 'b', power: '16', chargePower: '10', energy: '80', dischargeEfficiency: '0.8', initialSoc: '0.25' },
    ]);
  });

  test('all that is left out is named', async () => {
    const { warnings, rows } = await imported({
      'generators.csv': csv(
        'name,bus,p_nom,p_nom_extendable,p_nom_opt,e_sum_max',
        'new,a,0,True,70,inf',
        'old,b,9,False,9,50',
      ),
      'links.csv': csv('name,bus0,bus1,p_nom,efficiency', 'lossy,a,b,10,0.9'),
      'lines-s_max_pu.csv': csv(',1', '0,1', '1,0.5'),
      'storage_units.csv': csv('name,bus,p_nom', 'lake,a,5'),
      'storage_units-inflow.csv': csv(',lake', '0,0', '1,2'),
      'global_constraints.csv': csv('name,constant', 'co2,5'),
      'generators-marginal_cost-pw.csv': 'a\n',
      'generators-p.csv': csv(',new', '0,1', '1,1'),
    });
    expect([rows('generators')[0].capacity, rows('lines')[0].limit]).toEqual(['70', '30']);
    const named = [
      /investment.*: new/,
      /e_sum_max.*: old/,
      /inflow.*: lake/,
      /s_max_pu.*: 1/,
      /efficiency.*: lossy/,
      /: co2/,
    ];
    expect(warnings).toEqual(
      [...named, /files: generators-marginal_cost-pw.csv\.$/, /Stores bid/].map((one) => expect.stringMatching(one)),
    );
  });

  test.each([
    [{ 'loads.csv': csv('name,bus', 'town,c') }, /loads.csv line 2: "bus" is "c", which is not in buses.csv/],
    [{ 'lines.csv': csv('name,bus0,bus1,type', '1,a,b,wire') }, /line 2: "type" is "wire", which is no standard type/],
    [{ 'generators.csv': csv('name,bus,p_nom', 'g,a,lots') }, /line 2: "p_nom" must be a finite number, not "lots"/],
    [{ 'loads-p_set.csv': csv(',town', '0,1') }, /loads-p_set.csv: has 1 rows, but there are 2 snapshots/],
    [{ 'loads-p_set.csv': csv(',town', '0,1', '1,') }, /"town" has no value for snapshot 2/],
    [{ 'buses.csv': csv('name', 'a', 'b', 'a') }, /line 4: "name" is "a", as in an earlier row/],
  ])('bad input is refused with its place: %#', async (files, message) => {
    const error = await imported(files).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });
});

describe.skipIf(lacksPublicData())("PyPSA's own networks", () => {
  test('ac-dc-meshed is read, with its investment and its cap on CO2 named', async () => {
    const { folder, warnings } = await importScenario('pypsa', join(publicData, 'pypsa/ac-dc-meshed'), {
      out: fresh(),
    });
    expect(warnings.join('\n')).toMatch(/investment[^]*co2_limit/);
    const loads = readCsv(join(publicData, 'pypsa/ac-dc-meshed/loads-p_set.csv')).flatMap((row) =>
      Object.values(row).slice(1),
    );
    const { servedEnergy, unservedEnergy } = (await outcomeOf(folder)).summary.totals;
    expectNear(
      servedEnergy + unservedEnergy,
      loads.reduce((total, load) => total + Number(load), 0),
    );
  });

  test("SciGRID's day costs what an independent program finds", { timeout: 120_000 }, async () => {
    const from = fresh();
    cpSync(join(publicData, 'pypsa/scigrid-de'), from, {
      recursive: true,
      filter: (file) => !/storage_units|lines/.test(file),
    });
    chmodSync(from, 0o755);
    const lines = readCsv(join(publicData, 'pypsa/scigrid-de/lines.csv')).map((line) => ({
      ...line,
      s_nom: 0.7 * (['316', '527', '602'].includes(line.name) ? 1715 : line.s_nom),
    }));
    writeFileSync(join(from, 'lines.csv'), Papa.unparse(lines));
    const { folder } = await importScenario('pypsa', from, { out: fresh() });
    const expected = JSON.parse(readFileSync(join(publicData, 'pypsa/expected.json'), 'utf8'))['scigrid-de'];
    expect((await outcomeOf(folder)).cost).toBeCloseTo(expected.computedForThisProject.dayNodalCostWithoutStorage, 0);
  });
});
