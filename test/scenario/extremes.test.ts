import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, RunError } from '../../src/errors.js';
import { write } from '../data/support.js';
import { plant, town } from '../support/cases.js';
import { folderWith, play } from '../support/runs.js';

const market = (gas = {}, more = {}) => ({ agents: [plant('gas', 100, 40, gas), town(50)], ...more });
const contract = (terms) => ({
  contracts: [{ type: 'cfd', seller: 'gas', buyer: 'town', quantity: 1, strike: 9, ...terms }],
});

test.each([
  [market({ capacity: 1e308 }), /agents.gas.capacity is 1e\+308, but can be at most 1e15/],
  [market({ carbonPrice: -1e308 }), /agents.gas.carbonPrice is -1e\+308/],
  [market({ marginalCost: [1, 1e20] }), /marginalCost .*value 2 of the list is 1e\+20/],
  [market({}, contract({ quantity: 1e308 })), /contracts\[0\].quantity .*is 1e\+308/],
  [market({}, contract({ strike: 1e308 })), /contracts\[0\].strike .*is 1e\+308/],
  [market({ rampUp: 1e308, quadraticCost: 1e20 }), /^scenario: agents.gas.quadraticCost is 1e\+20, which is too large/],
  [market({ fuelPrice: 20, efficiency: 1e-308 }), /agents.gas.efficiency is 1e-308, which is too small/],
  [market({ capacity: 1e8, quadraticCost: 1e8 }), /agents.gas has values that are too large together/],
  [market({ noLoadCost: 1e308 }), /agents.gas.noLoadCost is 1e\+308/],
])('a number of absurd size is an error in the input, with its place (%#)', async (scenario, message) => {
  const error = await play(scenario).catch((one) => one);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a file's mark for no value is named with its time", async () => {
  const capacity = { file: write(['date,v', '2026-01-05,9.97e36']), column: 'v' };
  await expect(play(market({ capacity }))).rejects.toThrow(/at 2026-01-05T00:00Z is 9.97e\+36/);
});

test("a huge limit is no limit, and takes no blame for a strategy's fault", async () => {
  const scenario = market({ rampUp: 1e308 });
  expect((await play(scenario)).summary.totals.productionCost).toBe(24 * 50 * 40);
  const file = join(folderWith({ 'dear.mjs': 'export default () => [[1e20, 5]];' }), 'dear.mjs');
  await expect(play(market({ rampUp: 1e308, strategy: { file } }))).rejects.toBeInstanceOf(RunError);
});
