import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { isTimeZone } from '../../data/source.js';
import { name as label } from '../../market/settings/names.js';
import { createReader, type Reader } from '../../data/index.js';
import { FORMAT } from '../limits.js';
import { readCase, type AssumeCase, type Warn } from './assume-case.js';
import { AssumeSeries, type Value } from './assume-series.js';
import { Row, someOf } from './assume-table.js';
import { demandOf, exchangeOf, plantOf, storeOf, type Settings, type Unit } from './assume-units.js';
import { tableText, type Imported } from './imported.js';

interface UnitTable {
  readonly name: string;
  convert(unit: Unit): Promise<Settings[]>;
  /** What takes the place of a strategy that is not carried over. */
  readonly instead: string;
  /** The table that they are written to. Without one they stand in scenario.yaml. */
  readonly fleet?: { readonly table: string; readonly kind: string };
}

const UNIT_TABLES: readonly UnitTable[] = [
  {
    name: 'powerplant_units',
    convert: plantOf,
    instead: 'bids at cost, which `calibrate` can fit to history',
    fleet: { table: 'plants.csv', kind: 'generator' },
  },
  {
    name: 'storage_units',
    convert: storeOf,
    instead: 'arbitrage on forecast prices',
    fleet: { table: 'storage.csv', kind: 'storage' },
  },
  { name: 'demand_units', convert: demandOf, instead: 'a bid for all of its demand at one price' },
  { name: 'exchange_units', convert: exchangeOf, instead: 'its given volumes and prices' },
];

/** ASSUME's plain strategies, under their present and former names. They bid just as ours do by default. */
const AT_COST = /^((powerplant|demand|exchange)_energy_naive|naive(_eom|_exchange)?)$/;

interface Context {
  readonly study: AssumeCase;
  readonly series: AssumeSeries;
  readonly reader: Reader;
  readonly warn: Warn;
  /** Where each id so far came from. */
  readonly places: Map<unknown, string>;
}

async function readUnits({ name, convert, instead }: UnitTable, context: Context): Promise<Settings[]> {
  const { study, series, reader, warn, places } = context;
  const file = study.file(name);
  if (!file) return [];
  const table = await reader.table(file);
  const bidding = [`bidding_${study.market}`, 'bidding_energy'].find((column) => table.columns.includes(column));
  if (!bidding) warn(`${basename(file)}: has no column bidding_${study.market}, in just that spelling.`);
  const remarks = new Map<string, string[]>();
  const leftOver = new Set<string>();
  const agents: Settings[] = [];
  for (const row of table.rows.map((_, i) => new Row(file, table, i))) {
    const id = row.id();
    const remark = (text: string): void => void (remarks.get(text)?.push(id) ?? remarks.set(text, [id]));
    const strategy = bidding && row.text(bidding);
    if (!strategy || strategy === '0') {
      remark(`Left out units that do not bid in ${study.market}`);
      continue;
    }
    if (!AT_COST.test(strategy) || convert === storeOf) remark(`The strategy ${strategy} became ${instead}`);
    const operator = row.text('unit_operator');
    const owner = label.safeParse(operator).success ? row.label('unit_operator') : undefined;
    if (operator !== undefined && owner === undefined)
      remark(`Left out the operator "${operator}", which is no usable name`);
    for (const agent of await convert({ id, row, study, series, remark })) {
      if (places.has(agent.id)) throw row.fault('name', `repeats that of ${places.get(agent.id)}. Give each its own`);
      places.set(agent.id, row.place);
      agents.push({ ...agent, owner });
    }
    // Bids in other markets go with those markets, which have their own warning.
    for (const column of row.leftOver()) if (!column.startsWith('bidding_')) leftOver.add(column);
  }
  for (const [text, ids] of remarks) warn(`${basename(file)}: ${text}: ${someOf(ids)}.`);
  if (leftOver.size > 0) warn(`${basename(file)}: Left out the columns ${[...leftOver].join(', ')}.`);
  return agents;
}

/** Here an owner with an agent's name is that agent's firm, so one named after another's unit needs a name of its own. */
function renameNamesakes(units: readonly Settings[]): void {
  const taken = new Set(['iso', ...units.filter(({ id, owner }) => id !== owner).map(({ id }) => id)]);
  for (const unit of units) if (taken.has(unit.owner)) unit.owner = `${String(unit.owner)} (operator)`;
}

/** The most that a unit can order, in MW. */
function sizeOf({ capacity, power, chargePower, demand, exportLimit }: Settings, series: AssumeSeries): number {
  const sizes = [capacity, power, chargePower, demand, exportLimit] as (Value | undefined)[];
  return Math.max(...sizes.map((size) => series.peak(size ?? 0)));
}

export async function importAssume(
  path: string,
  { case: wanted, timeZone = 'UTC' }: { readonly case?: string; readonly timeZone?: string },
  warn: Warn,
): Promise<Imported> {
  if (!isTimeZone(timeZone)) {
    throw new InputError(`"${timeZone}" is not a time zone. Use a name such as Europe/Berlin, Etc/GMT-1 or UTC`);
  }
  const study = readCase(path, wanted, warn);
  const reader = createReader(warn);
  const series = new AssumeSeries(study, timeZone, reader, warn);
  const context = { study, series, reader, warn, places: new Map<unknown, string>() };
  const agents: Settings[] = [];
  const tables: Record<string, string> = {};
  const read: Settings[][] = [];
  for (const kind of UNIT_TABLES) read.push(await readUnits(kind, context));
  renameNamesakes(read.flat());
  for (const [i, kind] of UNIT_TABLES.entries()) {
    const units = read[i];
    if (kind.fleet && units.length > 0) {
      agents.push(kind.fleet);
      tables[kind.fleet.table] = tableText(units);
    } else agents.push(...units);
  }
  if (agents.length === 0) {
    throw new InputError(`${path}: no unit of the case "${study.name}" has a strategy in bidding_${study.market}`);
  }
  const { days, covered, files } = series.finish();
  if (study.largestBid < Infinity && read.flat().some((unit) => sizeOf(unit, series) > study.largestBid)) {
    warn(`Market ${study.market}: left out maximum_bid_volume, so orders above ${study.largestBid} MW are not cut.`);
  }
  return {
    heading: [
      `The case ${JSON.stringify(study.name)} of an ASSUME scenario, whose licence and credit go with this data.`,
      `The series cover ${covered} days from ${series.start}, averaged to the step.`,
    ],
    scenario: {
      format: FORMAT,
      name: label.safeParse(study.name).data,
      start: series.start,
      days,
      timeZone,
      stepMinutes: study.stepMinutes,
      currency: study.currency,
      // ASSUME, too, clears one interval after another.
      market: { ...study.rules, ramps: 'in-turn' },
      agents,
    },
    files: { ...tables, ...files },
  };
}
