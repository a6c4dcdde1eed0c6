import type { Searched } from '../experiment/equilibrium/index.js';
import { findingsOf, priceRanges, timesOf, type Equilibrium } from '../experiment/equilibrium/result.js';
import { mean } from '../math/statistics.js';
import type { Scenario } from '../scenario/load.js';
import { barChart } from './bars.js';
import { figure, table } from './blocks.js';
import { brief, counted, decimal } from './browser/format.js';
import { COLOURS, GREY } from './colours.js';
import type { Content } from './html.js';
import { large, type Page } from './page.js';
import { timeChart } from './run/charts.js';

/** Of one line in the page. */
const MOST_STEPS = 9000;

const MODEL_NAMES = { cournot: 'Cournot quantities', 'supply-function': 'Linear supply functions', markup: 'Markups' };

/** The means of each `size` values. */
function thinned(values: readonly (number | null)[], size: number): (number | null)[] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, step) => {
    const known = values.slice(step * size, (step + 1) * size).filter((value) => value !== null);
    return known.length > 0 ? mean(known) : null;
  });
}

function priceChart({ converged, currency }: Equilibrium, found: Searched, size: number): Content {
  const ranges = priceRanges(found);
  const ends = ranges.some((range) => range && range[1] > range[0])
    ? ['Lowest in the search', 'Highest in the search']
    : [];
  const lines = [
    { label: converged ? 'Equilibrium' : 'Last bids', colour: COLOURS.vermilion, prices: found.played.prices },
    { label: 'At cost', colour: COLOURS.blue, prices: found.competitive.prices },
    ...ends.map((label, end) => ({
      label,
      colour: [COLOURS.sky, COLOURS.yellow][end],
      prices: ranges.map((range) => range?.[end] ?? null),
    })),
  ];
  return timeChart(
    { title: 'Day-ahead prices' },
    `Price (${currency}/MWh)`,
    lines.map(({ prices, ...look }) => ({ ...look, values: [thinned(prices, size)] })),
  );
}

function firmFigures({ firms, currency, model }: Equilibrium): Content {
  const all = Object.entries(firms);
  const parts = [
    { label: 'At cost', colour: GREY },
    { label: 'From market power', colour: COLOURS.vermilion },
  ];
  const bars = all.map(([label, { profit, competitiveProfit }]) => ({
    label,
    text: decimal(profit),
    values: [competitiveProfit, profit - competitiveProfit],
  }));
  const choice = { cournot: [], 'supply-function': [`Slope (${currency}/MWh for each MW)`], markup: ['Markup'] }[model];
  const rows = all.map(([id, firm]) => [
    id,
    ...choice.map(() => (firm.markup === undefined ? brief(firm.slope!) : `${decimal(100 * firm.markup, 1)}%`)),
    ...[firm.output, firm.competitiveOutput].map((power) => decimal(power, 1)),
    ...[firm.profit, firm.competitiveProfit, firm.gain].map((money) => decimal(money)),
  ]);
  const columns = [
    'Firm',
    ...choice,
    'Mean output (MW)',
    'At cost',
    `Profit (${currency})`,
    'At cost',
    'Could still gain',
  ];
  const note = 'What a firm could still gain is the most that the search found it could add by deviating alone.';
  return [
    figure({ title: 'Profit' }, barChart(`Profit (${currency})`, parts, bars, 'Profit')),
    figure({ title: 'Each firm', note }, table({ columns, rows })),
  ];
}

export function equilibriumPage(result: Equilibrium, found: Searched, scenario: Scenario): Page {
  const { name, model, days, converged, currency, dayAheadPrice, competitivePrice, rounds, runs, warnings } = result;
  const { calendar } = scenario;
  const times = timesOf(scenario);
  const size = Math.ceil(times.length / MOST_STEPS);
  const edges = [...times.filter((_, t) => t % size === 0).map(Date.parse), calendar.day(days).start];
  const label = size > 1 ? `Means over ${size} intervals` : '';
  const prices = [
    [converged ? 'Mean day-ahead price' : 'Mean price at the last bids', dayAheadPrice],
    ['With the firms at cost', competitivePrice],
  ] as const;
  const [verdict, ...others] = findingsOf(result);
  return {
    kind: converged ? 'Equilibrium' : 'No equilibrium',
    title: name,
    description: converged ? verdict : undefined,
    facts: [
      MODEL_NAMES[model],
      counted(days, 'day'),
      counted(rounds, 'round'),
      `${counted(runs, 'run')} of the engine`,
    ],
    notices: [...(converged ? [] : [verdict]), ...others, ...warnings],
    headlines: [
      ...prices.flatMap(([text, price]) =>
        price === null ? [] : { label: text, value: decimal(price, 2), unit: `${currency}/MWh` },
      ),
      large('Loss to consumers', result.consumerLoss, currency),
      large('Extra production cost', result.extraProductionCost, currency),
    ],
    clock: {
      timeZone: calendar.timeZone,
      resolutions: [{ label, wholeDays: false, edges: edges.map((time) => time / 1000) }],
    },
    sections: [
      { title: 'Prices', body: priceChart(result, found, size) },
      { title: 'Firms', body: firmFigures(result) },
    ],
    footnote:
      'The loss to consumers is what they pay more, and the worth of what they go without. scenario.yaml runs these bids.',
  };
}
