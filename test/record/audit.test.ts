import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { beforeAll, describe, expect, test } from 'vitest';
import { audit, fork, importScenario, InputError, run, RunError } from '../../src/index.js';
import { day } from '../support/fleets.js';
import { lacks, lacksPublicData, onPath, root, publicData } from '../support/needs.js';
import { cli, folderWith, fresh, readCsv } from '../support/runs.js';

const at = (hour, date = '2026-01-05') => `${date}T${String(hour).padStart(2, '0')}:00:00+00:00`;
const plant = (id, marginalCost, more = {}) => ({ id, kind: 'generator', capacity: 100, marginalCost, ...more });
const town = (demand, more = {}) => ({ id: 'town', kind: 'retailer', demand, ...more });
const breachesIn = async (folder) => (await audit(folder)).breaches;

/** A run that passes the audit. */
async function clean(scenario, options = {}) {
  const input = typeof scenario === 'string' ? scenario : { start: '2026-01-05', ...scenario };
  const { folder } = await run(input, { out: fresh(), record: 'results', ...options });
  expect(await breachesIn(folder)).toEqual([]);
  return folder;
}

function copyOf(folder) {
  const copy = fresh();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** Changes the rows of a table that match, of which there must be some. `change` may give several rows, or none. */
function edit(folder, table, match, change) {
  const file = join(folder, `${table}.csv`);
  const rows = readCsv(file);
  const matches = (row) => Object.entries(match).every(([key, value]) => row[key] === value);
  expect(rows.some(matches)).toBe(true);
  const changed = (row) => (typeof change === 'function' ? change(row) : { ...row, ...change });
  const data = rows.flatMap((row) => (matches(row) ? changed(row) : row));
  writeFileSync(file, Papa.unparse({ fields: Object.keys(rows[0]), data }, { newline: '\n' }) + '\n');
}

function dispatch(folder, time, powers, stage = 'real-time', product = 'energy') {
  for (const [agent, power] of Object.entries(powers))
    edit(folder, 'dispatch', { time, stage, agent, product }, { power });
}

const pay = (folder, ...cells) => appendFileSync(join(folder, 'ledger.csv'), `${cells.join()}\n`);

async function expectBreach(folder, law, agent, time, message) {
  expect(await breachesIn(folder)).toContainEqual({ law, agent, time, message: expect.stringMatching(message) });
}

describe('a fault that is planted in the tables is named', () => {
  const simple = { agents: [plant('coal', 20), plant('gas', 50), town(150)] };

  test('output beyond the power that was really available', async () => {
    const coal = plant('coal', 20, { availability: { forecast: 1, actual: day(1, { 5: 0.6 }) } });
    const folder = await clean({ agents: [coal, plant('gas', 50), town(150)] });
    dispatch(folder, at(5), { coal: 70, gas: 80 });
    await expectBreach(folder, 'delivery', 'coal', at(5), /produces 70 MW, but has 60 available/);
  });

  test('a ramp that is broken over midnight, in either direction', async () => {
    const coal = plant('coal', 20, { rampUp: 10, rampDown: 10, capacity: 200 });
    const folder = await clean({ days: 2, agents: [coal, plant('gas', 50), town(80)] });
    const [midnight, one] = [at(0, '2026-01-06'), at(1, '2026-01-06')];
    dispatch(folder, midnight, { coal: 60, gas: 20 });
    await expectBreach(folder, 'delivery', 'coal', midnight, /falls from 80 to 60 MW, but can ramp down only to 70/);
    await expectBreach(folder, 'delivery', 'coal', one, /rises from 60 to 80 MW, but can reach only 70/);
  });

  test('reserve beyond the room above the energy, or beyond the ramp', async () => {
    const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: 10, minutes: 10 }] };
    const gas = plant('gas', 50, { rampUp: 60 });
    const folder = await clean({ agents: [plant('coal', 20, { reserve: false }), gas, town(150), iso] });
    dispatch(folder, at(3), { gas: 95 }, 'day-ahead');
    dispatch(folder, at(4), { gas: 12 }, 'day-ahead', 'spin');
    await expectBreach(folder, 'delivery', 'gas', at(3), /10 MW of upward reserve above 95, but has 100/);
    await expectBreach(folder, 'delivery', 'gas', at(4), /12 MW .* within 10 minutes, but it can ramp 10/);
  });

  test('a long product that is not flat, or is beyond the ramp from the one before', async () => {
    const coal = plant('coal', 20, { rampUp: 10, initialOutput: 20 });
    const folder = await clean({ market: { dayAheadMinutes: 120 }, agents: [coal, plant('gas', 50), town(100)] });
    dispatch(folder, at(2), { coal: 65, gas: 35 }, 'day-ahead');
    edit(folder, 'prices', { time: at(1), stage: 'day-ahead' }, { price: 51 });
    await expectBreach(folder, 'delivery', 'coal', at(2), /sells 65 MW a day ahead, but can reach only 60/);
    await expectBreach(folder, 'delivery', 'coal', at(3), /goes from 65 to 60 MW in a product/);
    await expectBreach(folder, 'payment', 'iso', at(1), /price goes from 50 to 51 in a product/);
  });

  test('an imbalance that is left out or undercharged, and one of a plant that followed the ISO', async () => {
    const agents = [plant('coal', 20), plant('gas', 50), town({ forecast: 150, actual: 90 })];
    const wind = plant('wind', 0, { capacity: { forecast: 20, actual: 15 } });
    const folder = await clean({ market: { imbalance: 'dual' }, agents: [...agents, wind] });
    edit(folder, 'ledger', { time: at(1), reason: 'imbalance' }, { amount: 100 });
    edit(folder, 'dispatch', { time: at(2), product: 'imbalance', agent: 'wind' }, { agent: 'gas' });
    await expectBreach(folder, 'payment', 'wind', at(1), /gets -100 for imbalance, but is due -150/);
    await expectBreach(folder, 'payment', 'wind', at(2), /imbalance is 0 MW of a change of -5, but must be -5 to -5/);
    await expectBreach(folder, 'payment', 'gas', at(2), /imbalance is -5 MW .* must be 0 to 0/);
  });

  test('a child without its parent, a block at a loss, and two that exclude each other', async () => {
    const strategy = { name: 'block', power: 10, price: 60, children: [{ power: 20 }], alternatives: [{ price: 99 }] };
    const folder = await clean({ agents: [plant('mill', 20, { strategy }), plant('gas', 50), town(90)] });
    const [orphaned, dear, both] = [folder, folder, folder].map(copyOf);
    edit(orphaned, 'states', { name: 'block-1-share' }, () => []);
    await expectBreach(orphaned, 'delivery', 'mill', at(0), /share of 1 of block 2 is accepted, but 0 of its parent/);
    edit(dear, 'states', { name: 'block-2-price' }, { value: 51 });
    await expectBreach(dear, 'payment', 'mill', at(0), /block 2 is accepted at a loss of 480/);
    edit(both, 'states', { name: 'block-1-share' }, (row) => [row, { ...row, name: 'block-3-share' }]);
    await expectBreach(both, 'delivery', 'mill', at(0), /blocks 1 and 3 are accepted, but exclude each other/);
  });

  test('energy from an empty store', async () => {
    const store = { id: 'store', kind: 'storage', power: 20, energy: 40, dischargeEfficiency: 0.8 };
    const folder = await clean({ agents: [...simple.agents, store] });
    dispatch(folder, at(0), { store: 8, gas: 42 });
    await expectBreach(folder, 'delivery', 'store', at(0), /takes it from 0 to -10 MWh/);
  });

  test('demand response beyond its capacity', async () => {
    const city = { id: 'city', kind: 'lse', load: 80 };
    const folder = await clean({ agents: [plant('gas', 50), city, { id: 'flex', kind: 'aggregator', capacity: 10 }] });
    dispatch(folder, at(2), { flex: 15, city: -15 }, 'intermediate', 'demand-response');
    await expectBreach(folder, 'delivery', 'flex', at(2), /sells 15 MW of load reduction, but has 10/);
  });

  test('an auction out of balance, and a purchase beyond the position limit', async () => {
    const folder = await clean(simple);
    dispatch(folder, at(7), { town: -451 }, 'day-ahead');
    await expectBreach(folder, 'delivery', 'iso', at(7), /150 MW of day-ahead energy are sold, but 451 are bought/);
    await expectBreach(folder, 'delivery', 'town', at(7), /position limit, -450 to 450/);
  });

  test('load that the schedule served is shed, beside an idle plant', async () => {
    const folder = await clean(simple);
    dispatch(folder, at(9), { gas: 20, town: -120 });
    await expectBreach(folder, 'schedule', 'town', at(9), /30 MWh are shed .* left 0 unserved/);
    await expectBreach(folder, 'shedding', 'gas', at(9), /leaves unused 80 MW while town is 30 MW short/);
  });

  test('load is shed while a store charges', async () => {
    const store = { id: 'store', kind: 'storage', power: 20, energy: 40 };
    const folder = await clean({ agents: [plant('coal', 20), town(100), store] });
    dispatch(folder, at(9), { store: -10, town: -90 });
    await expectBreach(folder, 'shedding', 'store', at(9), /charges with 10 MW while town is 10 MW short/);
  });

  test('a payment that is made twice, left out, or made for nothing', async () => {
    const folder = await clean({ ...simple, days: 2 });
    pay(folder, at(1), 'iso', 'gas', 'day-ahead energy', 2500);
    pay(folder, at(3), 'town', 'coal', 'bonus', 7);
    edit(folder, 'ledger', { time: at(2), payer: 'town' }, () => []);
    await expectBreach(folder, 'payment', 'gas', at(1), /gets 5000 .* the price of 50 makes that 2500/);
    await expectBreach(folder, 'payment', 'town', at(2), /gets 0 .* makes that -7500/);
    await expectBreach(folder, 'payment', 'coal', at(3), /gets 7 for bonus/);
  });

  test('pay for reserve that was lost in an outage', async () => {
    const gas = plant('gas', 50, { availability: { forecast: 1, actual: day(1, { 6: 0 }) }, reserve: { price: 5 } });
    const iso = { id: 'iso', kind: 'iso', reserveShare: 0.25 };
    const folder = await clean({ agents: [plant('coal', 20, { reserve: false }), gas, town(80), iso] });
    edit(folder, 'ledger', { time: at(6), reason: 'reserve not delivered' }, () => []);
    expect((await breachesIn(folder)).filter(({ agent }) => agent === 'gas')).toMatchObject([{ time: at(6) }]);
  });

  test('a sale that is bought back below the marginal price under pay-as-bid', async () => {
    const agents = [plant('coal', 20), plant('gas', 50), town(100)];
    const folder = await clean({ market: { pricing: 'pay-as-bid' }, agents });
    dispatch(folder, at(4), { gas: 10, town: -110 }, 'day-ahead');
    pay(folder, at(4), 'iso', 'gas', 'day-ahead energy', 500);
    pay(folder, at(4), 'gas', 'iso', 'real-time energy', 100);
    await expectBreach(folder, 'payment', 'gas', at(4), /gets -100 .* from 10 to 0 MW, .* at most -200/);
  });

  test('a wrong payout of a contract', async () => {
    const contracts = [{ type: 'call', seller: 'gas', buyer: 'town', quantity: 10, strike: 30, premium: 2 }];
    const folder = await clean({ ...simple, contracts });
    edit(folder, 'ledger', { time: at(8), reason: 'call payout' }, { payer: 'town', payee: 'gas' });
    await expectBreach(folder, 'payment', 'town', at(8), /gets -200 for call payout, but is due 200/);
  });

  test('twins that are treated differently', async () => {
    const folder = await clean({ agents: [plant('castor', 20), plant('pollux', 20), town(120)] });
    dispatch(folder, at(11), { castor: 100, pollux: 20 });
    await expectBreach(
      folder,
      'equal-treatment',
      'pollux',
      at(11),
      /20 MW of real-time energy, but its twin castor 100/,
    );
  });

  describe('under commitment', () => {
    // The peaker runs 40 MW from 8 to 11 o'clock at a price of its own 50, so it is owed its start.
    const terms = { minOutput: 20, startCost: 900, minUpHours: 3, minDownHours: 3, initialOutput: 0 };
    const demand = day(80, { 8: 140, 9: 140, 10: 140 });
    let original;
    beforeAll(async () => {
      const agents = [plant('coal', 20), plant('peaker', 50, terms), town(demand)];
      original = await clean({ market: { commitment: true }, agents });
    });

    test('make-whole that leaves a profit, or a loss', async () => {
      const [more, less] = [copyOf(original), copyOf(original)];
      pay(more, at(0), 'iso', 'peaker', 'make-whole', 100);
      await expectBreach(more, 'make-whole', 'peaker', at(0), /1000 of make-whole for costs of 6900, .* profit of 100/);
      edit(less, 'ledger', { reason: 'make-whole' }, { amount: 500 });
      await expectBreach(less, 'make-whole', 'peaker', at(0), /loses 400/);
    });

    test('a stop and a start that come too soon', async () => {
      const folder = copyOf(original);
      edit(folder, 'states', { time: at(9), agent: 'peaker', name: 'committed' }, { value: 0 });
      await expectBreach(folder, 'minimum-time', 'peaker', at(9), /stops after 1 hours on, but must run 3/);
      await expectBreach(folder, 'minimum-time', 'peaker', at(10), /starts after 1 hours off, but must rest 3/);
    });
  });

  describe('on a network', () => {
    const lines = [
      { from: 'a', to: 'b', reactance: 0.1 },
      { from: 'b', to: 'c', reactance: 0.1 },
      { from: 'a', to: 'c', reactance: 0.1, limit: 80 },
    ];
    const network = { nodes: ['a', 'b', 'c', 'isle'], lines, links: [{ from: 'c', to: 'isle', limit: 20 }] };
    const agents = [
      plant('cheap', 10, { node: 'a', capacity: 300 }),
      plant('dear', 30, { node: 'b', capacity: 300 }),
      town(130, { node: 'c' }),
      town(30, { id: 'village', node: 'isle' }),
    ];

    test('an overload that flows.csv hides, and a link beyond its limit', async () => {
      // The village is short behind its link, which is no breach.
      const folder = await clean({ network, agents });
      // Two thirds of what a sends to c take the direct line.
      dispatch(folder, at(1), { cheap: 150, dear: 0 });
      await expectBreach(folder, 'line-limit', 'iso', at(1), /a-c carries 100 MW .* its limit is 80/);
      dispatch(folder, at(2), { town: -120, village: -30 });
      edit(folder, 'flows', { time: at(2), stage: 'real-time', line: 'c-isle' }, { flow: 30 });
      await expectBreach(folder, 'line-limit', 'iso', at(2), /c-isle carries 30 MW .* its limit is 20/);
    });

    test('but a phase shift, and an overload that the scenario allows, are no fault', async () => {
      await clean({ network: { ...network, lines: lines.with(0, { ...lines[0], phaseShift: 2 }) }, agents });
      const folder = await clean({ network: { ...network, overloadPenalty: 5 }, agents });
      expect(readCsv(join(folder, 'flows.csv')).find(({ line }) => line === 'a-c').flow).toBe('100');
    });
  });
});

test('faults of the first release are found in its folders', async () => {
  const stored = (name) => join(root, 'test/fixtures/format-1', name);
  await expectBreach(stored('response'), 'delivery', 'flex', at(0), /reduces load by 20 MW, but can by 10/);
  await expectBreach(stored('pay-as-bid'), 'payment', 'ghost', at(0), /gets -400 .* from 20 to 0 MW, .* at most -2020/);
});

describe('the audit passes', () => {
  const examples = readdirSync(join(root, 'runs')).filter((name) =>
    existsSync(join(root, 'runs', name, 'scenario.yaml')),
  );
  const runnable = examples.filter((name) => name !== 'python' || !lacks('python3', onPath('python3')));
  test.each(runnable)('on the example %s', (name) => clean(name, { days: 4 }));

  test.skipIf(lacksPublicData())('on RTS-GMLC with its network and commitment', async () => {
    const options = { out: fresh(), network: true, commitment: true };
    const { folder } = await importScenario('rts-gmlc', join(publicData, 'rts-gmlc'), options);
    await clean(folder, { start: '2020-07-06', days: 2 });
  });

  // In late-contracts a user's strategy is financial, which that release did not record.
  test.each(['run', 'plain', 'fork', 'network', 'blocks', 'late-contracts'])(
    'on the folder %s of the first release',
    async (name) => expect(await breachesIn(join(root, 'test/fixtures/format-1', name))).toEqual([]),
  );

  test('on spilled output, which only the first rules may leave unlisted', async () => {
    const folder = await clean({ agents: [plant('coal', 20, { rampDown: 10, initialOutput: 100 }), town(50)] });
    edit(folder, 'states', { name: 'spilled' }, () => []);
    await expectBreach(folder, 'delivery', 'coal', at(0), /falls from 100 to 50 MW/);
    const file = join(folder, 'checkpoints/2026-01-05.json.gz');
    writeFileSync(file, gzipSync(JSON.stringify({ ...JSON.parse(gunzipSync(readFileSync(file))), rules: undefined })));
    expect(await breachesIn(folder)).toEqual([]);
  });

  test("on a user's financial strategy, without running it", async () => {
    const code = `export default { financial: true,
      order: ({ stage, truthful }) => (stage === 'day-ahead' ? [0, 0, 0, 20] : truthful) };`;
    const strategy = { file: join(folderWith({ 'short.mjs': code }), 'short.mjs') };
    const folder = await clean({ agents: [plant('coal', 20), plant('tiny', 0, { capacity: 10, strategy }), town(50)] });
    appendFileSync(join(folder, 'inputs/code/short.mjs'), 'throw new Error("executed");');
    expect(await breachesIn(folder)).toEqual([]);
  });

  test('on an option with a fee that its seller can deliver only in part', async () => {
    const terms = { type: 'relief', product: 'demand-response', seller: 'flex', buyer: 'city', window: [0, 24] };
    const code = `export default { order: ({ product, truthful }) => (product === 'energy' ? truthful : []),
      talks: ['contracting', 'real-time'],
      talk({ today, stage, round, mail, contracts }) {
        if (today.agent === 'flex')
          return mail.filter((one) => one.type === 'proposed').map((one) => ({ type: 'accept', contract: one.contract.id }));
        if (round > 0) return [];
        const terms = { ...${JSON.stringify(terms)}, power: [0, 10], strike: 20, premium: 240 };
        if (stage === 'contracting') return [{ type: 'propose', terms }];
        return contracts.map(({ id }) => ({ type: 'exercise', contract: id, power: 10, fee: 8 }));
      } };`;
    const strategy = { file: join(folderWith({ 'relief.mjs': code }), 'relief.mjs') };
    const flex = { id: 'flex', kind: 'aggregator', capacity: { forecast: 10, actual: 5 }, strategy };
    const folder = await clean({ agents: [plant('gas', 50), { id: 'city', kind: 'lse', load: 80, strategy }, flex] });
    // Half of the premium came back, and this is more than the other half.
    pay(folder, at(0), 'flex', 'city', 'relief not delivered', 130);
    await expectBreach(folder, 'payment', 'city', at(0), /gets back 250 of the day's relief premiums of 240/);
  });

  test('on a fork, each of whose days is held to the scenario of that day', async () => {
    const store = { id: 'store', kind: 'storage', power: 5, energy: 1000, initialSoc: 1 };
    const coal = plant('coal', 20, { outages: { rate: 0.2, meanHours: 3 } });
    const original = await clean({ days: 3, agents: [coal, plant('gas', 50, { capacity: 200 }), store, town(150)] });
    const set = { 'agents.gas.capacity': 160, 'agents.store.energy': 10, seed: 5 };
    const { folder } = await fork(original, { from: '2026-01-06', set, out: fresh() });
    expect(await breachesIn(folder)).toEqual([]);
    for (const time of [at(3), at(3, '2026-01-06')]) dispatch(folder, time, { gas: 170 });
    const beyond = (await breachesIn(folder)).filter(({ agent, law }) => agent === 'gas' && law === 'delivery');
    expect(beyond).toMatchObject([{ time: at(3, '2026-01-06') }]);
  });

  test('over a clock change in short steps, with quoted ids, and with tables that a spreadsheet has saved', async () => {
    const agents = [plant('coal, "old"', 20), town({ forecast: 60, error: { sd: 10 } }, { id: 'Köln; Süd' })];
    const settings = { start: '2026-10-24', days: 2, timeZone: 'Europe/Berlin', stepMinutes: 5 };
    const folder = await clean({ ...settings, agents }, { record: 'full' });
    for (const table of ['prices', 'dispatch', 'ledger']) {
      const file = join(folder, `${table}.csv`);
      writeFileSync(file, `\uFEFF${Papa.unparse(readCsv(file).reverse(), { quotes: true, newline: '\r\n' })}`);
    }
    expect(await breachesIn(folder)).toEqual([]);
  });
});

describe('the command', () => {
  let original;
  beforeAll(async () => {
    original = await clean({ days: 3, agents: [plant('coal', 20), plant('gas', 50), town(150)] });
  });

  test('exits with 0 and an empty list, or with 1 and a short text', () => {
    const passed = cli(['audit', original, '--json']);
    expect([passed.status, JSON.parse(passed.stdout)]).toEqual([0, { breaches: [] }]);
    const folder = copyOf(original);
    edit(folder, 'ledger', { payee: 'coal' }, { amount: 1 });
    edit(folder, 'ledger', { payee: 'gas', time: at(23, '2026-01-07') }, { amount: 1 });
    const { status, stdout } = cli(['audit', folder]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^payment: 73 breaches by 2 agents\n[^]*07T23:00:00\+00:00 {2}gas: [^]*and 53 more/);
    expect(JSON.parse(cli(['audit', folder, '--json']).stdout).breaches).toHaveLength(73);
  });

  test('refuses a run that kept only prices', async () => {
    const { folder } = await run('starter', { out: fresh(), days: 1, record: 'prices' });
    await expect(audit(folder)).rejects.toThrow(InputError);
    expect(cli(['audit', folder])).toMatchObject({ status: 2, stderr: expect.stringContaining('--record prices') });
  });

  test('checks the complete days of an unfinished run, and says so', async () => {
    const folder = copyOf(original);
    for (const file of ['summary.json', 'checkpoints/2026-01-07.json.gz']) rmSync(join(folder, file));
    appendFileSync(join(folder, 'dispatch.csv'), '2026-01');
    const warnings = [];
    expect(await audit(folder, { onWarning: (text) => warnings.push(text) })).toEqual({ breaches: [] });
    expect(warnings).toEqual([expect.stringContaining('first 2 days')]);
  });

  test.each([
    [(text) => text.replace(',100\n', ',lots\n'), /dispatch.csv is damaged: line 2: its power "lots" is no number/],
    [(text) => text.replace(',gas,', ',oil,'), /line 3: "oil" is no agent/],
    [(text) => text.replace(',energy,', ','), /line 2: it has 4 cells, not 5/],
    [(text) => text.replace('T00:00', 'T00:07'), /line 2: .* is no interval/],
    [(text) => text.replace('2026-01-05', '2027-01-05'), /line 2 starts with "2027-01-05", which is no day/],
    [(text) => `${text}${text.split('\n')[1]}\n`, /line 434: it repeats an earlier row/],
    [(text) => text.slice(0, text.indexOf('2026-01-07')), /has no day-ahead energy row for coal at 2026-01-07T00/],
    [(text) => text.replace('power', 'MW'), /its first line is not time,stage/],
    [(text) => text + 'x'.repeat(2 ** 21), /line 434 is too long/],
    [() => '', /it is empty/],
  ])('names the damage in a table (%#)', async (damage, message) => {
    const folder = copyOf(original);
    const file = join(folder, 'dispatch.csv');
    writeFileSync(file, damage(readFileSync(file, 'utf8')));
    await expect(audit(folder)).rejects.toThrow(message);
    await expect(audit(folder)).rejects.toThrow(RunError);
  });
});
