import { figure, remark, table } from '../blocks.js';
import { brief, decimal } from '../browser/format.js';
import { COLOURS } from '../colours.js';
import type { Content } from '../html.js';
import { areas, timeChart, type RunFacts } from './charts.js';

const MOST_ROWS = 10;

export function redispatchSection({ timeline, accounts, summary: { totals, currency } }: RunFacts): Content {
  const { redispatchEnergy = 0, redispatchCost = 0, servedEnergy } = totals;
  if (redispatchEnergy === 0) return remark("The lines could carry the market's result, so nothing was redispatched.");
  const share = servedEnergy > 0 ? `, or ${decimal(redispatchCost / servedEnergy, 2)} for each MWh served` : '';
  const rows = (accounts.redispatched ?? [])
    .toSorted((a, b) => b.raised + b.lowered - a.raised - a.lowered)
    .slice(0, MOST_ROWS)
    .map(({ id, raised, lowered, paid }) => [id, decimal(raised), decimal(lowered), decimal(paid)]);
  return [
    remark(
      `The ISO raised ${brief(redispatchEnergy)} MWh and lowered as many. Consumers paid ${decimal(redispatchCost)} ${currency} for that${share}.`,
    ),
    timeChart(
      {
        title: 'Redispatched power',
        note: "By how much agents ran above the market's result. Others ran as much below.",
        half: true,
      },
      'Power (MW)',
      areas(timeline.about('redispatch'), [COLOURS.orange]),
    ),
    figure(
      { title: 'Who was moved the most', note: 'An agent that is lowered pays its offer back.', half: true },
      table({ columns: ['Agent', 'Raised (MWh)', 'Lowered (MWh)', `Paid (${currency})`], rows }),
    ),
  ];
}
