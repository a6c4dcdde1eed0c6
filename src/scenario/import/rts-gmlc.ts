import { InputError } from '../../errors.js';
import { FORMAT } from '../limits.js';
import { tableText, type Imported } from './imported.js';
import { RtsData, type Row } from './rts-gmlc-data.js';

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

async function generatorOf(unit: Row, data: RtsData): Promise<Record<string, unknown>> {
  const id = unit.text('GEN UID');
  const common = { id, technology: unit.text('Category') };
  const series = await data.series(id, 'PMax MW');
  if (series) return { ...common, capacity: series };
  return {
    ...common,
    capacity: unit.number('PMax MW'),
    fuelPrice: unit.number('Fuel Price $/MMBTU'),
    marginalCost: unit.number('VOM'),
    blocks: blocksOf(unit),
  };
}

export async function importRtsGmlc(path: string, warn: (message: string) => void): Promise<Imported> {
  const data = new RtsData(path, warn);
  const retailers = [];
  for (const area of new Set((await data.table('bus.csv')).map((bus) => bus.text('Area')))) {
    const id = `area-${area}`;
    const demand = await data.series(area, 'MW Load', id);
    if (demand) retailers.push({ id, kind: 'retailer', demand });
    else warn(`Area ${area} has no load series, and is left out.`);
  }
  const units = await data.table('gen.csv');
  const generators = [];
  for (const unit of units) if (!LEFT_OUT[unit.text('Unit Type')]) generators.push(await generatorOf(unit, data));
  for (const [type, what] of Object.entries(LEFT_OUT)) {
    const ids = units.filter((unit) => unit.text('Unit Type') === type).map((unit) => unit.text('GEN UID'));
    if (ids.length > 0) warn(`Left out ${what}: ${ids.join(', ')}.`);
  }
  warn('Left out the network, minimum outputs, start and no-load costs, ramps, outages and reserve.');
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
      agents: [{ table: 'generators.csv', kind: 'generator' }, ...retailers],
    },
    files: { 'generators.csv': tableText(generators), ...data.files() },
  };
}
