import { InputError } from '../../errors.js';
import { FORMAT } from '../limits.js';
import { tableText, type Imported } from './imported.js';
import { RtsData, type Row } from './rts-gmlc-data.js';
import { busLoads, commitmentKeys, networkOf, spinningReserves, storageOf } from './rts-gmlc-grid.js';

export interface RtsOptions {
  readonly network?: boolean;
  readonly commitment?: boolean;
}

const LEFT_OUT: Readonly<Record<string, string>> = {
  CSP: 'concentrating solar plants',
  STORAGE: 'storage units',
  SYNC_COND: 'synchronous condensers',
};

/** Incremental heat rates in MMBTU per MWh. The first block reaches down to 0 MW. */
function blocksOf(unit: Row): { upTo: number; heatRate: number }[] {
  const blocks = [];
  for (let k = 1; unit.optional(`HR_incr_${k}`) !== undefined; k++) {
    blocks.push({
      upTo: unit.number(`Output_pct_${k}`) * unit.number('PMax MW'),
      heatRate: unit.number(`HR_incr_${k}`) / 1000,
    });
  }
  if (blocks.length === 0)
    throw new InputError(`${unit.place}: the unit has neither a series nor incremental heat rates`);
  return blocks;
}

async function plantKeys(unit: Row, data: RtsData, commitment?: boolean): Promise<Record<string, unknown>> {
  const series = await data.series(unit.text('GEN UID'), 'PMax MW');
  if (series) return { capacity: series };
  return {
    capacity: unit.number('PMax MW'),
    fuelPrice: unit.number('Fuel Price $/MMBTU'),
    marginalCost: unit.number('VOM'),
    blocks: blocksOf(unit),
    ...(commitment && commitmentKeys(unit)),
  };
}

/** A retailer for each area or, on the network, for each bus. */
async function retailersOf(
  data: RtsData,
  buses: readonly Row[],
  network: boolean | undefined,
  warn: (message: string) => void,
): Promise<Record<string, unknown>[]> {
  const retailers = [];
  for (const area of new Set(buses.map((bus) => bus.text('Area')))) {
    const id = `area-${area}`;
    const demand = await data.series(area, 'MW Load', id);
    const own = buses.filter((bus) => bus.text('Area') === area);
    if (demand) retailers.push(...(network ? busLoads(own, demand) : [{ id, kind: 'retailer', demand }]));
    else warn(`Area ${area} has no load series, and is left out.`);
  }
  return retailers;
}

export async function importRtsGmlc(
  path: string,
  warn: (message: string) => void,
  { network, commitment }: RtsOptions = {},
): Promise<Imported> {
  const data = new RtsData(path, warn);
  const buses = await data.table('bus.csv');
  const retailers = await retailersOf(data, buses, network, warn);
  const grid = network ? await networkOf(data, buses) : undefined;
  const spinning = commitment ? await spinningReserves(data, network ? buses : undefined, warn) : undefined;
  const generators = [];
  const others: object[] = spinning ? [{ id: 'iso', kind: 'iso', reserves: spinning.reserves }] : [];
  const leftOut = new Map(Object.keys(LEFT_OUT).map((type) => [type, [] as string[]]));
  for (const unit of await data.table('gen.csv')) {
    const [id, type, technology] = ['GEN UID', 'Unit Type', 'Category'].map(unit.text);
    const node = network ? unit.text('Bus ID') : undefined;
    if (commitment && type === 'STORAGE') others.push({ ...(await storageOf(unit, data)), node });
    else if (leftOut.has(type)) leftOut.get(type)!.push(id);
    else {
      const keys = await plantKeys(unit, data, commitment);
      if (typeof keys.capacity === 'number' && /^(PV|RTPV|WIND|HYDRO|ROR)$/.test(type))
        warn(`${unit.place}: timeseries_pointers.csv names no PMax MW of ${id}, so all of it is always available.`);
      generators.push({ id, technology, node, ...keys, reserve: spinning?.eligible.has(technology) });
    }
  }
  for (const [type, ids] of leftOut) if (ids.length > 0) warn(`Left out ${LEFT_OUT[type]}: ${ids.join(', ')}.`);
  const details = commitment
    ? 'outages, warm and hot starts, and the duty to take all hydro and rooftop solar power'
    : 'minimum outputs, start and no-load costs, ramps, outages and reserve';
  warn(`Left out ${network ? '' : 'the network, '}${details}.`);
  const { start, days } = data.period;
  return {
    heading: [
      'RTS-GMLC, a synthetic test system. Credit DOE/NREL/ALLIANCE, and keep their data use notice with any copy.',
      `Its data covers ${days} days from ${start}: choose among them with --start and --days.`,
    ],
    scenario: {
      format: FORMAT,
      name: 'rts-gmlc',
      start,
      days: Math.min(7, days),
      timeZone: 'UTC',
      market: commitment ? { commitment: true } : undefined,
      network: grid?.network,
      agents: [
        { table: 'generators.csv', kind: 'generator' },
        ...(grid ? [{ table: 'loads.csv', kind: 'retailer' }] : retailers),
        ...others,
      ],
    },
    files: {
      'generators.csv': tableText(generators),
      ...(grid && { 'loads.csv': tableText(retailers), ...grid.files }),
      ...data.files(),
    },
  };
}
