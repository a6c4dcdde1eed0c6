import type { RunResult } from '../api/run.js';
import type { Summary } from '../simulation/summary.js';
import { emit, fixed, formatTable, note, warn, whereResults, wasSaid } from './output.js';

const MOST_AGENTS = 20;
const MOST_FIRMS = 8;

/** A row for each agent or, where there are many, for each technology or kind. */
function profitTable({ agents, currency }: Summary): string {
  const all = Object.entries(agents);
  const grouped = all.length > MOST_AGENTS;
  const rows = new Map<string, { label: string; count: number; sums: number[] }>();
  for (const [id, { kind, technology, market, contracts, own, profit }] of all) {
    const name = grouped ? (technology ?? kind) : id;
    const { count, sums } = rows.get(name) ?? { count: 0, sums: [0, 0, 0, 0] };
    rows.set(name, {
      label: kind,
      count: count + 1,
      sums: [market, contracts, own, profit].map((value, i) => value + sums[i]),
    });
  }
  return formatTable({
    columns: [
      ...(grouped ? ['Group', 'Agents'] : ['Agent', 'Kind']),
      'Market',
      'Contracts',
      'Own',
      `Profit (${currency})`,
    ],
    rows: [...rows].map(([name, { label, count, sums }]) => [
      name,
      grouped ? count : label,
      ...sums.map((value) => fixed(value, 0)),
    ]),
  });
}

function firmTable({ firms, marketPower, currency }: Summary): string[] {
  if (!firms) return [];
  const all = Object.entries(firms).sort(([, a], [, b]) => b.capacityShare - a.capacityShare);
  const table = formatTable({
    columns: ['Firm', 'Capacity (%)', 'Pivotal (h)', `Profit (${currency})`],
    rows: all
      .slice(0, MOST_FIRMS)
      .map(([id, firm]) => [
        id,
        fixed(100 * firm.capacityShare, 1),
        fixed(firm.pivotalHours, 1),
        fixed(firm.profit, 0),
      ]),
  });
  const more = all.length > MOST_FIRMS && `summary.json lists ${all.length - MOST_FIRMS} more.`;
  return [[table, more, marketPower && `HHI: ${fixed(marketPower.hhi, 0)}`].filter(Boolean).join('\n')];
}

/** Only where some agent names its technology. */
function technologyTable({ technologies = {}, currency }: Summary): string[] {
  const all = Object.entries(technologies).sort(([, a], [, b]) => b.energy - a.energy);
  if (all.every(([name]) => name === 'generator')) return [];
  const table = formatTable({
    columns: ['Technology', 'Energy (MWh)', 'Curtailed', `Capture price (${currency}/MWh)`, 'Emissions (t)'],
    rows: all
      .slice(0, MOST_AGENTS)
      .map(([name, { energy, curtailedEnergy, capturePrice, emissions }]) => [
        name,
        fixed(energy, 0),
        fixed(curtailedEnergy, 0),
        capturePrice === null ? '' : fixed(capturePrice, 2),
        fixed(emissions, 0),
      ]),
  });
  return [all.length > MOST_AGENTS ? `${table}\nsummary.json lists ${all.length - MOST_AGENTS} more.` : table];
}

function formatSummary(summary: Summary): string {
  const { name, days, start, timeZone, seed, prices, totals, backtest, currency } = summary;
  const energy = [`${fixed(totals.servedEnergy, 1)} MWh served`, `${fixed(totals.unservedEnergy, 1)} MWh unserved`];
  if (totals.surplusEnergy > 0) energy.push(`${fixed(totals.surplusEnergy, 1)} MWh surplus`);
  if (totals.negativeHours) energy.push(`${Number(totals.negativeHours.toFixed(2))} h of negative prices`);
  if (totals.emissions) energy.push(`${fixed(totals.emissions, 0)} t emitted`);
  if (totals.supportCost) energy.push(`${fixed(totals.supportCost, 0)} ${currency} of support`);
  if (totals.redispatchEnergy)
    energy.push(
      `${fixed(totals.redispatchEnergy, 1)} MWh redispatched for ${fixed(totals.redispatchCost!, 0)} ${currency}`,
    );
  return [
    `${name}: ${days} ${days === 1 ? 'day' : 'days'} from ${start} (${timeZone}), seed ${seed}`,
    formatTable({
      columns: ['Stage', 'Product', `Mean (${currency}/MWh)`, 'Min', 'Max'],
      rows: prices.map(({ stage, product, mean, min, max }) => [
        stage,
        product,
        ...[mean, min, max].map((value) => fixed(value, 2)),
      ]),
    }),
    ...technologyTable(summary),
    profitTable(summary),
    ...firmTable(summary),
    energy.join(', '),
    ...(backtest
      ? [
          `Mean absolute error against observed prices: ${fixed(backtest.meanAbsoluteError, 2)} ${currency}/MWh over ${fixed(backtest.intervals, 0)} intervals`,
        ]
      : []),
  ].join('\n\n');
}

export function printRun(json: boolean | undefined, { folder, summary }: RunResult, last = whereResults(folder)): void {
  const unsaid = summary.warnings.filter((warning) => !wasSaid(warning));
  unsaid.slice(0, 5).forEach(warn);
  if (unsaid.length > 5) warn('summary.json lists more.');
  emit(json, summary, () => `${formatSummary(summary)}\n${last}`);
  if (json) note(last);
}
