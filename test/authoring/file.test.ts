import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import starter from '../../runs/starter/strategy.js';
import { kindName, kinds } from '../../src/agents/registry.js';
import { sell } from '../../src/market/curve.js';
import { defineStrategy } from '../../src/authoring/define.js';
import { tryStrategy } from '../../src/authoring/try-strategy.js';
import { market } from '../support/lab.js';
import { folderWith, load, play } from '../support/runs.js';

function played(files, settings) {
  const strategy = { file: Object.keys(files)[0], settings };
  return play(folderWith({ ...files, 'scenario.json': JSON.stringify(market({ strategy })) }));
}

describe('a strategy in a file', () => {
  test.each([
    ['mine.ts', "import { sell, type AgentView } from 'powerpit'; export default (view: AgentView) => sell(60, 70);"],
    ['mine.mjs', "import { sell } from 'powerpit'; export default async () => sell(60, 70);"],
    ['mine.cjs', "const { sell } = require('powerpit'); module.exports = { order: () => sell(60, 70) };"],
    ['mine.js', 'const price = await Promise.resolve(70); export default () => [[price, 0], [price, 60]];'],
    ['class.ts', 'class Mine { private price = 70; order() { return [this.price, 60]; } } export default new Mine();'],
    ['saved.ts', Buffer.from('\ufeffexport default () => [70, 60];\r\n', 'utf16le')],
  ])('works as %s, far from any installed package', async (name, text) => {
    expect(new Set((await played({ [name]: text })).prices('real-time'))).toEqual(new Set([70]));
  });

  test('can steer every kind of agent', async () => {
    const file = join(folderWith({ 'honest.ts': 'export default (view) => view.truthful;' }), 'honest.ts');
    const honest = { order: (view) => view.truthful };
    const seen = new Set();
    const store = { id: 'store', kind: 'storage', power: 10, energy: 40 };
    for (const input of ['demo', 'fleet-option', { agents: [...market().agents, store] }]) {
      const { agents } = (await load(input)).settings;
      const set = Object.fromEntries(agents.map(({ id }) => [`agents.${id}.strategy`, { file }]));
      const strategies = Object.fromEntries(agents.map(({ id }) => [id, honest]));
      const { summary } = await play(input, { set: { ...set, days: 2 } });
      expect(summary.digest).toBe((await play(input, { set: { ...set, days: 2 }, strategies })).summary.digest);
      for (const { kind } of agents) seen.add(kind);
    }
    expect([...seen].sort()).toEqual(kinds.map(kindName).sort());
  });

  test('shares no variable with an earlier run', async () => {
    const folder = folderWith({
      'scenario.json': JSON.stringify(market({ strategy: { file: 'mine.mjs' } })),
      'mine.mjs': "import { next } from './count.mjs'; export default () => [next(), 60];",
      'count.mjs': 'let price = 50; export const next = () => price++;',
    });
    for (let i = 0; i < 2; i++) expect((await play(folder)).prices('day-ahead')[0]).toBe(50);
  });

  const priced =
    'export default { settings: { price: 60, power: 10 }, order: ({ settings: s }) => [s.price, s.power] };';

  test("gets the scenario's settings over its own", async () => {
    expect((await played({ 'mine.ts': priced }, { price: 90 })).powers('gas')[0]).toBe(10);
    expect((await played({ 'mine.ts': priced }, { power: 60 })).prices('day-ahead')[0]).toBe(60);
  });

  test.each([
    ['export default () => {', {}, /mine.ts cannot be loaded: .*mine.ts:1/s],
    ['export const order = 1;', {}, /must have a default export/],
    ['export default { order: () => [], learn: 5 };', {}, /mine.ts: learn must be a function/],
    ['export default { order: () => [], memory: { seen: new Map() } };', {}, /memory.seen is a Map/],
    [
      'export default { kind: "storage", order: () => [] };',
      {},
      /for the kind "storage", but the agent's is "generator"/,
    ],
    [priced, { prize: 1 }, /no setting "prize". Did you mean "price"/],
    [priced, { price: '1,5' }, /"price" must be a number, not "1,5"/],
  ])('is refused: %s', async (text, settings, message) => {
    const attempt = played({ 'mine.ts': text }, settings);
    await expect(attempt).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });

  test('cannot change what the engine holds', async () => {
    // It offers at 70, but its costs stay at 50.
    const edited =
      'export default ({ truthful, own }) => { own.cost.fill(0); truthful[0] = truthful[2] = 70; return truthful; };';
    expect((await played({ 'mine.ts': edited })).summary.agents.gas.profit).toBe(20 * 30 * 24);
    const attempt = played({ 'mine.ts': 'export default ({ today }) => { today.priceCap = 1; return []; };' });
    await expect(attempt).rejects.toThrow(/Agent "gas" failed at the day-ahead stage.*read only/);
  });
});

describe('tryStrategy', () => {
  test('calls the starter with a view made by hand', async () => {
    const tried = tryStrategy(starter, { settings: { markup: 1 } });
    expect((await tried.order({ truthful: sell(60, 45), expectedDemand: 100 })).at(-1)).toEqual([45, 60]);
    expect((await tried.order({ truthful: sell(60, 45), expectedDemand: 120 })).at(-1)).toEqual([90, 60]);
  });

  test('carries memory from call to call, and checks orders and memory as a run does', async () => {
    const tried = tryStrategy(
      defineStrategy({
        memory: { price: 40 },
        order: (view, memory) => sell(view.own.available, memory.price),
        learn: ({ profit }, memory) => void (memory.price += 100 / profit),
      }),
    );
    await tried.learn({ profit: 20 });
    expect(tried.memory).toEqual({ price: 45 });
    expect((await tried.order({ own: { available: 5 } })).at(-1)).toEqual([45, 5]);
    await expect(tried.order()).rejects.toThrow(/power of undefined/);
    await expect(tried.learn()).rejects.toThrow(/memory.price is Infinity/);
  });
});
