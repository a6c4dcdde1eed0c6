import { InputError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { tableText } from './imported.js';
import type { Row, RtsData, SeriesReference } from './rts-gmlc-data.js';

type Settings = Record<string, unknown>;

/** The entries of a cell such as "(1,2,3)". */
function listIn(row: Row, column: string): string[] {
  return row
    .text(column)
    .replace(/[()]/g, '')
    .split(',')
    .map((entry) => entry.trim());
}

export async function networkOf(
  data: RtsData,
  buses: readonly Row[],
): Promise<{ network: Settings; files: Record<string, string> }> {
  const ends = (row: Row): Settings => ({ id: row.text('UID'), from: row.text('From Bus'), to: row.text('To Bus') });
  const lines = (await data.table('branch.csv')).map((row) => ({
    ...ends(row),
    reactance: row.number('X') * (row.number('Tr Ratio') || 1),
    limit: row.number('Cont Rating'),
  }));
  const links = (await data.table('dc_branch.csv')).map((row) => ({ ...ends(row), limit: row.number('MW Load') }));
  return {
    network: { nodes: { table: 'nodes.csv' }, lines: { table: 'lines.csv' }, links },
    files: { 'nodes.csv': tableText(buses.map((bus) => ({ id: bus.text('Bus ID') }))), 'lines.csv': tableText(lines) },
  };
}

/** An area's load, shared among its buses as their peak loads are. */
export function busLoads(buses: readonly Row[], demand: SeriesReference): Settings[] {
  const loaded = buses.filter((bus) => bus.number('MW Load') > 0);
  if (loaded.length === 0) throw new InputError(`${buses[0].place}: no bus of its area has a "MW Load" above 0`);
  const total = sum(loaded.map((bus) => bus.number('MW Load')));
  return loaded.map((bus) => {
    const scale = bus.number('MW Load') / total;
    const share =
      'file' in demand
        ? { ...demand, scale }
        : { forecast: { ...demand.forecast, scale }, actual: { ...demand.actual, scale } };
    return { id: `load-${bus.text('Bus ID')}`, node: bus.text('Bus ID'), demand: share };
  });
}

/** The first block's heat rate holds from 0 MW, so the no-load cost makes up the rest of the heat at minimum output. */
export function commitmentKeys(unit: Row): Settings {
  const fuelPrice = unit.number('Fuel Price $/MMBTU');
  const firstPoint = unit.number('Output_pct_0') * unit.number('PMax MW');
  const ramp = 60 * unit.number('Ramp Rate MW/Min') || undefined;
  const [minUpHours, minDownHours] = [unit.number('Min Up Time Hr'), unit.number('Min Down Time Hr')];
  return {
    minOutput: unit.number('PMin MW'),
    noLoadCost: (fuelPrice * firstPoint * (unit.number('HR_avg_0') - unit.number('HR_incr_1'))) / 1000,
    startCost: fuelPrice * unit.number('Start Heat Cold MBTU') + unit.number('Non Fuel Start Cost $'),
    minUpHours,
    minDownHours,
    rampUp: ramp,
    rampDown: ramp,
    fastStart: unit.number('Start Time Cold Hr') <= 1,
  };
}

/** The spinning reserve products, and the categories of plant that may hold them. Without `buses` they are held anywhere. */
export async function spinningReserves(
  data: RtsData,
  buses: readonly Row[] | undefined,
  warn: (message: string) => void,
): Promise<{ reserves: Settings[]; eligible: Set<string> }> {
  const all = await data.table('reserves.csv');
  const nameOf = (row: Row): string => row.text('Reserve Product');
  const spinning = all.filter((row) => nameOf(row).startsWith('Spin'));
  const others = all.filter((row) => !spinning.includes(row));
  if (others.length > 0) warn(`Left out the reserve products ${others.map(nameOf).join(', ')}.`);
  const reserves = [];
  for (const row of spinning) {
    const areas = listIn(row, 'Eligible Regions');
    reserves.push({
      name: nameOf(row),
      requirement: (await data.forecast(nameOf(row), 'Requirement')) ?? row.number('Requirement (MW)'),
      direction: row.text('Direction').toLowerCase(),
      minutes: row.number('Timeframe (sec)') / 60,
      nodes: buses?.filter((bus) => areas.includes(bus.text('Area'))).map((bus) => bus.text('Bus ID')),
    });
  }
  return { reserves, eligible: new Set(spinning.flatMap((row) => listIn(row, 'Eligible Device SubCategories'))) };
}

export async function storageOf(unit: Row, data: RtsData): Promise<Settings> {
  const id = unit.text('GEN UID');
  const head = (await data.table('storage.csv')).find(
    (row) => row.text('GEN UID') === id && row.text('position') === 'head',
  );
  if (!head) throw new InputError(`${unit.place}: storage.csv has no head storage for ${id}`);
  const efficiency = Math.sqrt(unit.number('Storage Roundtrip Efficiency') / 100);
  return {
    id,
    kind: 'storage',
    technology: unit.text('Category'),
    power: unit.number('PMax MW'),
    chargePower: unit.number('Pump Load MW'),
    energy: 1000 * head.number('Max Volume GWh'),
    initialSoc: head.number('Initial Volume GWh') / head.number('Max Volume GWh'),
    chargeEfficiency: efficiency,
    dischargeEfficiency: efficiency,
  };
}
