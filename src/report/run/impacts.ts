import { barChart } from '../bars.js';
import { figure, remark, table } from '../blocks.js';
import { decimal } from '../browser/format.js';
import { COLOURS } from '../colours.js';
import { sentences, type Content } from '../html.js';
import { amount, technologyMeasuresIn } from '../measures.js';
import type { RunFacts } from './charts.js';

const MOST_BARS = 12;
const EARLIER = 'The release that made this run did not keep these figures.';

export function technologySection({ summary: { technologies, prices, totals, currency } }: RunFacts): Content {
  if (!technologies) return remark(EARLIER);
  const all = Object.entries(technologies).sort(([, a], [, b]) => b.energy - a.energy);
  if (all.length === 0) return remark('The market has no generator.');
  const mean = prices.find(({ stage, product }) => stage === 'day-ahead' && product === 'energy')?.mean;
  const bars = all
    .flatMap(([label, { capturePrice }]) =>
      capturePrice === null ? [] : { label, text: decimal(capturePrice, 2), values: [capturePrice] },
    )
    .slice(0, MOST_BARS);
  const shown = technologyMeasuresIn(currency).filter(({ key }) => key === 'energy' || all.some(([, one]) => one[key]));
  const columns = ['Technology', ...shown.map(({ title, unit }) => `${title} (${unit})`)];
  const rows = all.map(([name, one]) => [
    name,
    ...shown.map(({ key }) => (one[key] === null ? '' : decimal(one[key], key === 'capturePrice' ? 2 : 0))),
  ]);
  const note = sentences([
    'The day-ahead price, weighted by real-time output.',
    mean !== undefined && `The plain mean is ${decimal(mean, 2)} ${currency}/MWh.`,
    Boolean(totals.negativeHours) &&
      `It was negative for ${decimal(totals.negativeHours!, totals.negativeHours! % 1 ? 2 : 0)} h.`,
  ]);
  return [
    bars.length > 0 &&
      figure(
        { title: 'Capture prices', note },
        barChart(`Capture price (${currency}/MWh)`, [{ label: 'Capture price', colour: COLOURS.blue }], bars),
      ),
    figure({ title: 'Figures by technology' }, table({ columns, rows })),
  ];
}

export function surplusSection({ summary: { totals, currency } }: RunFacts): Content {
  const { consumerSurplus, producerSurplus, supportCost } = totals;
  if (consumerSurplus === undefined || producerSurplus === undefined) return remark(EARLIER);
  const rows = [
    ['Consumer surplus', amount(consumerSurplus)],
    ['Producer surplus', amount(producerSurplus)],
    ['Both', amount(consumerSurplus + producerSurplus)],
    ...(supportCost ? [['Support, which both include', amount(supportCost)]] : []),
  ];
  const note =
    'Load that ignores the price is valued at the cap, so compare consumer surplus between runs, and read little into its level. Producers are generators and stores.';
  return figure({ title: 'Consumer and producer surplus', note }, table({ columns: ['Figure', currency], rows }));
}
