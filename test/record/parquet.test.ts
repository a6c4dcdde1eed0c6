import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { beforeAll, expect, test } from 'vitest';
import { RunError } from '../../src/errors.js';
import { audit, diff, explain, foresight, fork, replay, report, resume, run } from '../../src/index.js';
import { parquetWriter, readParquetDay } from '../../src/record/parquet.js';
import { fresh, load, readCsv } from '../support/runs.js';

// The second day has 25 hours.
const scenario = {
  start: '2026-10-24',
  days: 3,
  timeZone: 'Europe/Berlin',
  network: { nodes: ['007', 'b'], links: [{ from: '007', to: 'b' }] },
  agents: [
    { id: 'Köln, "old"', kind: 'generator', capacity: 90, marginalCost: 20.1, node: '007' },
    { id: 'gas', kind: 'generator', capacity: 200, marginalCost: 50, node: 'b' },
    { id: 'store', kind: 'storage', power: 5, energy: 10, node: 'b' },
    { id: 'town', kind: 'retailer', demand: [60, 60, 120, 120], node: 'b' },
  ],
};
const DISPATCH = { file: 'dispatch.csv', header: 'time,stage,agent,product,power' };

let text, packed;
beforeAll(async () => {
  text = await run(scenario, { out: fresh() });
  packed = await run(scenario, { out: fresh(), tables: 'parquet' });
});

function copy() {
  const folder = fresh();
  cpSync(packed.folder, folder, { recursive: true });
  return folder;
}

async function rowsIn(folder, name) {
  const rows = [];
  for (const day of readdirSync(join(folder, `${name}.parquet`)).sort()) {
    const file = await asyncBufferFromFile(join(folder, `${name}.parquet`, day));
    rows.push(...(await parquetReadObjects({ file, compressors })));
  }
  return rows;
}

test.each(['prices', 'dispatch', 'ledger', 'contracts', 'states', 'flows'])('%s has the rows of CSV', async (name) => {
  const shown = (row) =>
    Object.entries(row).map(([key, value]) => (key === 'time' ? +new Date(value) : `${value ?? ''}`));
  expect((await rowsIn(packed.folder, name)).map(shown)).toEqual(readCsv(join(text.folder, `${name}.csv`)).map(shown));
  expect(existsSync(join(packed.folder, `${name}.csv`))).toBe(false);
});

test('times and numbers have their own types, and names stay text', async () => {
  const time = new Date('2026-10-23T22:00Z');
  expect((await rowsIn(packed.folder, 'flows'))[0]).toMatchObject({ time, from: '007', limit: null, shadowPrice: 0 });
});

test('each command on a stored run answers as it does for CSV', async () => {
  expect((await replay(packed.folder)).summary).toEqual(text.summary);
  const commands = [audit, foresight, (folder) => explain(folder, { at: '2026-10-25T12:00' })];
  for (const command of commands) {
    const [here, there] = [await command(packed.folder), await command(text.folder)];
    expect({ ...here, folder: '' }).toEqual({ ...there, folder: '' });
  }
  expect((await diff(text.folder, packed.folder, { out: fresh() })).settings).toEqual([]);
  await report(packed.folder);
});

test('a run that was killed within a day goes on to the same tables', async () => {
  const folder = copy();
  const lost = ['summary.json', 'checkpoints/2026-10-26.json.gz', 'checkpoints/2026-10-25.json.gz'];
  for (const file of [...lost, 'ledger.parquet/2026-10-25.parquet']) rmSync(join(folder, file));
  writeFileSync(join(folder, 'ledger.parquet/2026-10-25.parquet.part'), 'PAR');
  expect((await resume(folder)).summary).toEqual(text.summary);
  expect(await rowsIn(folder, 'ledger')).toEqual(await rowsIn(packed.folder, 'ledger'));
});

test('a fork keeps the format and the history, and no later day', async () => {
  const set = { 'agents.gas.marginalCost': 70, days: 2 };
  const { folder } = await fork(packed.folder, { from: '2026-10-25', set, out: fresh() });
  const dear = (await rowsIn(folder, 'prices')).filter(({ price }) => price > 49);
  expect(new Set(dear.map(({ time, price }) => `${time < new Date('2026-10-24T22:00Z')} ${price}`))).toEqual(
    new Set(['true 50', 'false 70']),
  );
  expect(readdirSync(join(folder, 'prices.parquet'))).toHaveLength(2);
  await replay(folder);
});

test('a changed, missing or extra day is named', async () => {
  const folder = copy();
  cpSync(join(folder, 'states.parquet/2026-10-24.parquet'), join(folder, 'states.parquet/copy.parquet'));
  await expect(replay(folder)).rejects.toThrow('copy.parquet is no day of the run');
  const lines = readFileSync(join(text.folder, 'dispatch.csv'), 'utf8').split('\n');
  const rows = lines.filter((line) => line.startsWith('2026-10-26'));
  rows[1] = rows[1].replace(/[^,]*$/, '999');
  (await parquetWriter(folder, [DISPATCH], '2026-10-26'))(DISPATCH, '2026-10-26', rows.join('\n'));
  await expect(replay(folder)).rejects.toThrow(/2026-10-26.parquet row 2: it is ".*gas,energy,999" there/);
  expect(JSON.stringify(await audit(folder))).toContain('"gas"');
  rmSync(join(folder, 'ledger.parquet/2026-10-24.parquet'));
  for (const command of [audit, resume, (path) => fork(path, { from: '2026-10-26', out: fresh() })])
    await expect(command(folder)).rejects.toThrow('2026-10-24.parquet is missing');
});

test('a damaged file gives rows or a clear error', async () => {
  const [folder, day] = [copy(), (await load(scenario)).calendar.day(0)];
  const path = join(folder, 'dispatch.parquet/2026-10-24.parquet');
  const bytes = readFileSync(path);
  const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
    writeFileSync(path, bytes.with(at, byte));
    const result = await readParquetDay(folder, DISPATCH, day).catch((error) => error);
    expect(Array.isArray(result) || result instanceof RunError).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('another format is refused', () =>
  expect(run(scenario, { out: fresh(), tables: 'xlsx' })).rejects.toThrow('Choose from csv, parquet'));
