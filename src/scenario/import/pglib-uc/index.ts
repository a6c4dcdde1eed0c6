import { basename } from 'node:path';
import { FORMAT } from '../../limits.js';
import { seriesText, tableText, type Imported } from '../imported.js';
import { dearestOf } from '../matpower-costs.js';
import { readCase } from './case.js';
import { costsOf, thermalKeys } from './units.js';

/** A case has no dates. This one is a Monday. */
const START = '2024-01-01';

const SERIES = 'series.csv';
const MOST_NAMED = 5;

export function importPglibUc(file: string, warn: (message: string) => void): Imported {
  const { time_periods: hours, demand, reserves, ...units } = readCase(file, warn);
  const columns = new Map<string, readonly number[]>();
  const series = (column: string, values: readonly number[]): object => {
    columns.set(column, values);
    return { file: SERIES, column };
  };
  const notes = new Map<string, Set<string>>();
  let dearest = 1;
  const thermals = Object.entries(units.thermal_generators).map(([id, unit]) => {
    const note = (what: string): void => void notes.set(what, (notes.get(what) ?? new Set<string>()).add(id));
    const [costs, max] = [costsOf(unit, note), unit.power_output_maximum];
    const firstHour = unit.piecewise_production.at(-1)!.cost + unit.startup.at(-1)!.cost;
    dearest = Math.max(dearest, dearestOf(costs, max), firstHour / Math.max(1, max));
    return { id, ...thermalKeys(unit, note), ...costs };
  });
  const load = { kind: 'retailer', demand: series('demand', demand) };
  const spinning = reserves?.some((power) => power > 0) && series('reserves', reserves);
  const renewables = Object.entries(units.renewable_generators).map(([id, unit]) => ({
    id,
    capacity: series(`${id} maximum`, unit.power_output_maximum),
    ...(unit.power_output_minimum.some((power) => power > 0) && {
      mustRun: true,
      mustTake: series(`${id} minimum`, unit.power_output_minimum),
    }),
  }));
  for (const [what, ids] of notes) {
    const more = ids.size > MOST_NAMED ? `, and ${ids.size - MOST_NAMED} more` : '';
    warn(`${what}: ${[...ids].slice(0, MOST_NAMED).join(', ')}${more}.`);
  }

  const taken = new Set([...thermals, ...renewables].map(({ id }) => id));
  const free = (id: string): string => (taken.has(id) ? free(`${id}-1`) : id);
  const tables = Object.entries({ thermal: thermals, renewable: renewables }).filter(([, rows]) => rows.length > 0);
  // The case allows no shortage and no spill, so either must cost far more than any plant's way of avoiding it.
  const priceCap = Math.min(1e9, 10 ** Math.ceil(Math.log10(100 * dearest)));
  const days = hours / 24;
  return {
    heading: [
      'A case of PGLib-UC (CC BY 4.0). Cite Knueven, Ostrowski and Watson, and the source of its family of cases.',
      `Its cost is totals.productionCost over all ${days} days. The dates are arbitrary.`,
    ],
    scenario: {
      format: FORMAT,
      name: basename(file).replace(/\.json(\.gz)?$/i, ''),
      start: START,
      days,
      timeZone: 'UTC',
      market: {
        priceFloor: -priceCap,
        priceCap,
        commitment: { method: 'thorough', gap: 0.002, fullLookAhead: true, horizonDays: days },
      },
      agents: [
        ...tables.map(([technology]) => ({ table: `${technology}.csv`, kind: 'generator', technology })),
        { id: free('load'), ...load },
        {
          id: free('iso'),
          kind: 'iso',
          reserves: spinning ? [{ name: 'spinning', requirement: spinning, minutes: 60 }] : undefined,
        },
      ],
    },
    files: {
      ...Object.fromEntries(tables.map(([technology, rows]) => [`${technology}.csv`, tableText(rows)])),
      [SERIES]: seriesText(Date.parse(START), 60, columns),
    },
  };
}
