// RTS-GMLC with its network and commitment, under block orders and under hourly products at quarter-hourly steps.
import { join } from 'node:path';
import { fresh, hasPublicData, measure, publicData, show } from './support/measure.mjs';

const DAYS = 7;
const COAL = 'agents[technology=Coal].strategy';

const CASES = [
  ['hourly steps', []],
  ['hourly products at 15-minute steps', ['stepMinutes=15', 'market.dayAheadMinutes=60']],
  ['16 coal plants in blocks at cost', [`${COAL}={ name: block, from: 8, to: 20 }`], 'under 5 s'],
  [
    'those at 22 USD, and 10 gas plants at cost',
    [
      `${COAL}={ name: block, from: 8, to: 20, price: 22 }`,
      'agents[technology=Gas CC].strategy={ name: block, from: 14, to: 22 }',
    ],
    'under 5 s',
  ],
];

if (hasPublicData()) {
  const scenario = fresh();
  measure('import', 'rts-gmlc', join(publicData, 'rts-gmlc'), '--network', '--commitment', '--out', scenario);
  for (const [what, changes, target] of CASES) {
    const sets = ['perfectForecasts=true', ...changes].flatMap((change) => ['--set', change]);
    const period = ['--start', '2020-07-05', '--days', DAYS, '--record', 'prices'];
    const { cpu } = measure('run', scenario, ...period, ...sets, '--out', fresh(), '--json');
    show(`RTS-GMLC, ${what}`, `${(cpu / DAYS).toFixed(2)} s a day`, target);
  }
}
