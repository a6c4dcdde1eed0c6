import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { audit, fork, InputError, replay, run } from '../../../src/index.js';
import { expectNear, outcomeOf, plant, runsOf, town } from '../../support/cases.js';
import { root } from '../../support/needs.js';
import { folderWith, fresh, load } from '../../support/runs.js';

/** The seller pays 1 for each MWh that is covered. */
const market = (terms, more = {}) => ({
  agents: [plant('wind', 10, 0), town(5), { id: 'wide', kind: 'grid', price: 31 }],
  contracts: [{ type: 'cfd', seller: 'wind', buyer: 'town', quantity: 1, strike: 30, ...terms }],
  ...more,
});
const covered = async (...given) => (await outcomeOf(market(...given))).profit('town', 'contracts');

test('a purchase agreement and a peak hedge pay what the case works out', async () => {
  const [a] = await runsOf('studies/purchase-agreement');
  expectNear([a.profit('wind', 'contracts'), a.profit('mill', 'contracts')], [5100, -5100 + 1200]);
});

describe('days and hours', () => {
  // The week is from Monday the 5th to Sunday the 11th.
  test.each([
    [{ hours: 'base' }, 168],
    [{ hours: 'peak' }, 60],
    [{ hours: 'off-peak' }, 108],
    [{ hours: { weekdays: ['sat', 'sun'] } }, 48],
    [{ hours: { from: 17.5, until: 19 } }, 7 * 1.5],
    // Sunday's night gives 6 hours on the first Monday, and 2 at the week's end.
    [{ hours: { from: 22, until: 6, weekdays: ['fri', 'sun'] } }, 8 + 6 + 2],
    [{ from: '2026-01-09', hours: 'peak' }, 12],
    [{ from: '2025-01-01', until: '2026-01-06' }, 48],
  ])('%j covers %d hours of a week', async (terms, hours) => expectNear(await covered(terms, { days: 7 }), hours));

  test('hours are those of the local clock, at any step', async () => {
    const night = { hours: { from: 0, until: 6 } };
    const berlin = (start) => ({ start, timeZone: 'Europe/Berlin', stepMinutes: 5 });
    expectNear([await covered(night, berlin('2026-03-29')), await covered(night, berlin('2026-10-25'))], [5, 7]);
  });

  test('no premium is due outside them', async () =>
    expectNear(await covered({ type: 'call', strike: 99, premium: 2, hours: 'peak' }), -24));

  test("a file need cover only the contract's days", async () => {
    const rows = Array.from({ length: 24 }, (_, hour) => `2026-01-06T${String(hour).padStart(2, '0')}:00Z,2`);
    const file = join(folderWith({ 'mw.csv': ['time,mw', ...rows].join('\n') }), 'mw.csv');
    const terms = { quantity: { file, column: 'mw' }, from: '2026-01-06' };
    expectNear(await covered({ ...terms, until: '2026-01-06' }, { days: 3 }), 48);
    await expect(load(market(terms, { days: 3 }))).rejects.toThrow(/quantity.*covers/);
    expect((await load(market(terms))).warnings).toEqual([expect.stringMatching(/contracts.*holds on no day/)]);
  });
});

describe('as produced', () => {
  const agreement = { quantity: { outputOf: 'wind' } };

  test('covers no output that is curtailed, and no financial sale', async () => {
    const short = { financial: true, order: ({ stage }) => (stage === 'day-ahead' ? [-500, 0, -500, 30] : []) };
    const a = await outcomeOf(market(agreement), { strategies: { wind: short } });
    const b = await outcomeOf(market(agreement), { set: { 'agents.wide.price': [31, -5] } });
    expectNear([a.profit('town', 'contracts'), b.profit('town', 'contracts')], [0, 120]);
  });

  test("tells its buyer the plant's forecast, and not what will happen", async () => {
    let told;
    const buyer = { order: (view) => view.truthful, plan: ({ hedges }) => void (told = hedges[0]) };
    const set = { 'agents.wind.availability': { forecast: 0.5, actual: 0.9 } };
    const a = await outcomeOf(market(agreement), { set, strategies: { town: buyer } });
    expectNear([told.quantity[0], told.asProduced.share[0], a.profit('town', 'contracts')], [5, 1, 9 * 24]);
  });

  test('replays, forks and passes the audit, which finds a payment on another quantity', async () => {
    const { folder } = await run(join(root, 'test/cases/studies/purchase-agreement.yaml'), { out: fresh() });
    const other = await fork(folder, { from: '2026-01-10', set: { 'contracts.0.quantity.share': 1 }, out: fresh() });
    expectNear(other.summary.agents.wind.contracts, 10_200);
    for (const one of [folder, other.folder]) {
      await replay(one);
      expect((await audit(one)).breaches).toEqual([]);
    }
    const ledger = join(folder, 'ledger.csv');
    writeFileSync(ledger, readFileSync(ledger, 'utf8').replace('cfd payout,500', 'cfd payout,312'));
    expect((await audit(folder)).breaches[0]).toMatchObject({ law: 'payment', time: '2026-01-10T00:00:00+00:00' });
  });
});

test.each([
  [{ from: '2026-02-01', until: '2026-01-31' }, /until.*before its first day/],
  [{ from: '2026-02-30' }, /from.*must be a date/],
  [{ hours: 'offpeak' }, /hours.*off-peak/],
  [{ hours: { from: 8, until: 8 } }, /hours\.until.*same as `from`/],
  [{ hours: { weekdays: ['monday'] } }, /weekdays.*mon/],
  [{ quantity: { outputOf: 'wnd' } }, /outputOf.*Did you mean "wind"/],
  [{ quantity: { outputOf: 'town' } }, /outputOf.*must be a generator/],
  [{ quantity: { outputOf: 'wind', share: 50 } }, /share.*at most 1/],
  [{ quantity: { share: 0.5 } }, /outputOf/],
])('%j is refused', async (terms, message) => {
  await expect(load(market(terms))).rejects.toThrow(InputError);
  await expect(load(market(terms))).rejects.toThrow(message);
});
