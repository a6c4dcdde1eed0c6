import { basename, resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import { isRecord } from '../../document/places.js';
import { FORMAT } from '../../limits.js';
import { tableText, type Imported } from '../imported.js';
import { BASE_MVA, branchesOf, LINK_SERIES } from './branches.js';
import { activeIn, derived, mostOf, namer, safeName, type Context, type Settings } from './context.js';
import { PypsaFolder, type Component, type Values } from './folder.js';
import { GENERATOR_SERIES, generatorOf, loadOf, type Unit } from './plants.js';
import { readTimeline } from './snapshots.js';
import { convertersOf, STORE_SERIES, storageUnitOf, storeOf, UNIT_SERIES } from './stores.js';

/** By bus: all that is joined to it. */
async function componentsAt(context: Context, others: readonly Component[]): Promise<Map<string, Component[]>> {
  const { folder } = context;
  const at = new Map<string, Component[]>();
  for (const one of [...others, ...(await folder.table('lines')), ...(await folder.table('transformers'))]) {
    for (const bus of ['bus', 'bus0', 'bus1', 'bus2', 'bus3'].map((end) => one.text(end)))
      if (bus) (at.get(bus) ?? at.set(bus, []).get(bus)!).push(one);
  }
  return at;
}

/** The agents, and the links and buses that are left once those of stores have gone into them. */
interface Units extends Record<'generators' | 'loads' | 'stores', readonly Unit[]> {
  readonly links: readonly Component[];
  readonly buses: readonly { readonly bus: Component; readonly id: string }[];
  readonly committed: boolean;
}

async function unitsOf(context: Context): Promise<Units> {
  const carriers = await context.folder.table('carriers');
  const emissions = new Map(carriers.map((one) => [one.name, one.number('co2_emissions', 0)]));
  const generators = await activeIn(context, 'generators', GENERATOR_SERIES);
  const loads = await activeIn(context, 'loads', ['p_set']);
  const units = await activeIn(context, 'storage_units', UNIT_SERIES);
  const stores = await activeIn(context, 'stores', STORE_SERIES);
  const links = new Set(await activeIn(context, 'links', LINK_SERIES));
  const at =
    stores.length > 0
      ? await componentsAt(context, [...generators, ...loads, ...units, ...stores, ...links])
      : undefined;
  const buses = new Map(context.buses);
  const parts = loads.map((one) => loadOf(context, one));
  return {
    generators: [
      ...generators.map((one) => generatorOf(context, one, emissions)),
      ...parts.flatMap(({ plant }) => plant ?? []),
    ],
    loads: parts.flatMap(({ load }) => load ?? []),
    stores: [
      ...units.map((one) => storageUnitOf(context, one)),
      ...stores.map((one) => {
        const converters = convertersOf(one, at!.get(one.text('bus')) ?? [], links);
        for (const link of converters ?? []) links.delete(link);
        if (converters) buses.delete(one.text('bus'));
        return storeOf(context, one, converters);
      }),
    ],
    links: [...links],
    buses: [...buses.values()],
    committed: generators.some((one) => one.flag('committable')),
  };
}

/** Congestion can put a bus's price far beyond any plant's cost, and PyPSA serves all load regardless. */
function priceCapFor(generators: readonly Unit[]): number {
  const dearest = generators.reduce((most, { keys }) => {
    const { marginalCost = 0, quadraticCost = 0, capacity } = keys as Record<string, Values>;
    const costs = derived(
      [marginalCost, quadraticCost, capacity],
      (cost, rise, power) => Math.abs(cost) + 2 * rise * power,
    );
    return Math.max(most, mostOf(costs));
  }, 100);
  return Math.min(1e9, 10 ** Math.ceil(Math.log10(100 * dearest)));
}

/** A series gets a column for each of its keys, which is much quicker to read than YAML in a cell. */
function inColumns(row: Settings): Settings {
  return Object.fromEntries(
    Object.entries(row).flatMap(([key, value]) =>
      isRecord(value) ? Object.entries(value).map(([inner, part]) => [`${key}.${inner}`, part]) : [[key, value]],
    ),
  );
}

/** A folder that PyPSA has written with `export_to_csv_folder`, as a market in which all offer at cost. */
export async function importPypsa(path: string, warn: (message: string) => void): Promise<Imported> {
  const folder = new PypsaFolder(path, (message) => message.endsWith('has a header but no rows.') || warn(message));
  const timeline = await readTimeline(folder);
  const nodeId = namer();
  const all = await folder.components('buses', [], timeline.rows);
  const context = {
    folder,
    timeline,
    buses: new Map(all.map((bus) => [bus.name, { bus, id: nodeId(bus.name, 'bus') }])),
  };
  const { generators, loads, stores, links, buses, committed } = await unitsOf(context);
  if (generators.length + loads.length + stores.length === 0)
    throw new InputError(`${path}: has no generator, load or store`);
  const branches = await branchesOf(context, links);
  for (const one of await folder.table('global_constraints')) folder.note('Left out the global constraints', one.name);
  const [{ name = '' } = {}] = await folder.table('network');
  folder.close();
  if (stores.length > 0) warn('Stores bid by their own strategy, without the foresight that PyPSA gives them.');

  // Where no snapshot is, there is no load. Plants must then stop too, if any could not or a store would buy from them.
  const bound = generators.some(({ keys }) => keys.mustRun ?? keys.rampUp ?? keys.rampDown);
  const allStop = bound || committed || stores.length > 0;
  // Wind and sun always do, or they would count as curtailed.
  const stops = (key: string, values: unknown): boolean =>
    key === 'demand' || (key === 'availability' && (allStop || typeof values !== 'number'));
  const agentId = namer('iso');
  const rowsOf = (units: readonly Unit[], kind: string): Settings[] =>
    units.map(({ name, keys }) => {
      const row: Settings = { id: agentId(name, kind), ...keys };
      for (const key of ['capacity', 'availability', 'marginalCost', 'mustTake', 'demand'])
        if (row[key] !== undefined)
          row[key] = timeline.quantity(`${name} ${key}`, row[key] as Values, stops(key, row[key]));
      return inColumns(row.availability === 1 ? { ...row, availability: undefined } : row);
    });
  const tables = {
    nodes: buses.map(({ id, bus }) => ({ id, zone: safeName(bus.text('zone')) || undefined })),
    ...branches,
    generators: rowsOf(generators, 'generator'),
    stores: rowsOf(stores, 'store'),
    loads: rowsOf(loads, 'load'),
  };
  const table = (key: keyof typeof tables, kind?: string): Settings | undefined =>
    tables[key].length > 0 ? { table: `${key}.csv`, kind } : undefined;
  const priceCap = priceCapFor(generators);
  const ramps = !committed && generators.some(({ keys }) => keys.rampUp ?? keys.rampDown);
  // PyPSA plans for nothing beyond its last snapshot.
  const commitment = timeline.days > 1 || { lookAheadHours: 0 };
  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0);
  return {
    heading: ['A PyPSA network at fixed capacities. The terms and credits of its data hold for this copy too.'],
    scenario: {
      format: FORMAT,
      name: safeName(/^(Unnamed Network)?$/.test(name) ? basename(resolve(path)) : name) || 'pypsa',
      start: timeline.start,
      days: timeline.days,
      stepMinutes: timeline.stepMinutes,
      currency: 'EUR',
      market: {
        priceFloor: -priceCap,
        priceCap,
        commitment: committed ? commitment : undefined,
        ramps: ramps ? 'ahead' : undefined,
      },
      network: {
        baseMva: BASE_MVA,
        ties: 'nearest',
        nodes: table('nodes'),
        lines: table('lines'),
        links: table('links'),
      },
      agents: [table('generators', 'generator'), table('stores', 'storage'), table('loads', 'retailer')].filter(
        Boolean,
      ),
    },
    files: { ...Object.fromEntries(filled.map(([key, rows]) => [`${key}.csv`, tableText(rows)])), ...timeline.files() },
  };
}
