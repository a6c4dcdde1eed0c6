// A user's program, which try-package.sh compiles against the installed package and runs.
import { InputError, run, type Summary } from 'powerpit';

const agents = [
  { id: 'coal', kind: 'generator', capacity: 100, marginalCost: 20 },
  { id: 'town', kind: 'retailer', demand: 50, tariff: 30 },
];
const summary: Summary = (await run({ start: '2026-01-05', agents }, { record: 'prices' })).summary;
if (summary.agents.town.profit !== 50 * 24 * 10) throw new Error('The profit is wrong');

// @ts-expect-error The types must be real ones, which refuse this.
const refusal: unknown = await run('demo', { record: 'everything' }).catch((error: unknown) => error);
if (!(refusal instanceof InputError)) throw new Error('A wrong option was not refused');
