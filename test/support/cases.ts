import { join } from 'node:path';
import { expect } from 'vitest';
import { sum } from '../../src/math/statistics.js';
import { root } from './needs.js';
import { play } from './runs.js';

export const plant = (id, capacity, marginalCost, more = {}) => ({
  id,
  kind: 'generator',
  capacity,
  marginalCost,
  ...more,
});
export const town = (demand, more = {}) => ({ id: 'town', kind: 'retailer', demand, ...more });

/** A value for each hour: `usual`, apart from those given. */
export const hours = (usual, others = {}, length = 24) => Array.from({ length }, (_, hour) => others[hour] ?? usual);
export const between = (from, to, value, usual = 0) => hours(usual).fill(value, from, to);

/** To a cent or 0.01 MW. One wanted number stands for all of a list. */
export function expectNear(got, wanted) {
  const near = (value) => expect.closeTo(value, 2);
  expect([got].flat().length).toBeGreaterThan(0);
  expect(got).toEqual(
    Array.isArray(got) ? (Array.isArray(wanted) ? wanted : got.map(() => wanted)).map(near) : near(wanted),
  );
}

/** Plays a scenario, and adds the figures that cases are stated in. */
export async function outcomeOf(input, options) {
  const played = await play(input, options);
  const { summary, days, ids } = played;
  return {
    ...played,
    unserved: summary.totals.unservedEnergy,
    surplus: summary.totals.surplusEnergy,
    cost: summary.totals.productionCost,
    profit: (id, part = 'profit') => summary.agents[id][part],
    sold: (id, product = 'energy') => played.powers(id, 'day-ahead', product),
    state: (id, name) => days.flatMap(({ reports }) => reports[ids.indexOf(id)].states[name]),
    /** Net receipts whose reason has this text. */
    paid: (id, text) =>
      sum(
        played
          .payments()
          .map(({ payer, payee, reason, amount }) =>
            reason.includes(text) ? amount * ((payee === id) - (payer === id)) : 0,
          ),
      ),
  };
}

/** Runs a file of test/cases, whose heading gives its arithmetic: as it stands, and then with each set of overrides. */
export async function runsOf(name, ...sets) {
  const runs = [];
  for (const set of [{}, ...sets]) runs.push(await outcomeOf(join(root, 'test/cases', `${name}.yaml`), { set }));
  return runs;
}
