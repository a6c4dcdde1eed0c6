// Lines, transformers and links. Reactances are per unit on `BASE_MVA`.
import { quote } from '../../../data/tables/cells.js';
import { connectedParts } from '../../../math/laplacian.js';
import { clamp } from '../../../math/statistics.js';
import { activeIn, busOf, namer, sizeOf, steady, type Context, type Settings } from './context.js';
import type { Component } from './folder.js';
import { LINE_TYPES, TRANSFORMER_TYPES, type LineType, type TransformerType } from './standard-types.js';

export const BASE_MVA = 100;

/** MW. A scenario takes no larger limit. */
const UNLIMITED = 1e9;

const POSITIVE = { min: 1e-9 };

const LINK_LEFT_OUT = {
  p_set: NaN,
  marginal_cost: 0,
  marginal_cost_quadratic: 0,
  committable: 0,
  maintainable: 0,
  ramp_limit_up: 1,
  ramp_limit_down: 1,
  delay: 0,
};

export const LINK_SERIES = ['efficiency', 'p_min_pu', 'p_max_pu', ...Object.keys(LINK_LEFT_OUT)];

interface Line {
  readonly one: Component;
  readonly kind: string;
  readonly reactance: number;
  readonly limit: number;
  readonly phaseShift: number;
}

/** The standard types, and over them the folder's own. */
async function typesOf<Type>(
  { folder }: Context,
  list: string,
  standard: Readonly<Record<string, Type>>,
  read: (row: Component) => Type,
): Promise<(one: Component) => Type | undefined> {
  const own = new Map((await folder.table(list)).map((row) => [row.name, row]));
  return (one) => {
    const type = one.text('type');
    if (own.has(type)) return read(own.get(type)!);
    if (type === '' || Object.hasOwn(standard, type)) return standard[type];
    throw one.fault('type', `is ${quote(type)}, which is no standard type. Add it to ${list}.csv`);
  };
}

async function linesOf(context: Context): Promise<Line[]> {
  const typeOf = await typesOf(context, 'line_types', LINE_TYPES, (row): LineType => {
    return [row.number('r_per_length', 0), row.number('x_per_length', 0)];
  });
  return (await activeIn(context, 'lines', ['s_max_pu'])).flatMap((one) => {
    const { bus } = busOf(context, one, 'bus0');
    const [direct, type, circuits] = [
      bus.text('carrier') === 'DC',
      typeOf(one),
      one.number('num_parallel', 1, { min: 0 }),
    ];
    if (type && circuits === 0) {
      context.folder.note('Left out lines without a circuit', one.name);
      return [];
    }
    // Direct current divides by resistance.
    const ohms = type ? (type[direct ? 0 : 1] * one.number('length', 0)) / circuits : one.number(direct ? 'r' : 'x', 0);
    const reactance = (BASE_MVA * ohms) / bus.number('v_nom', 1, POSITIVE) ** 2;
    const limit = sizeOf(context, 'lines', one, 's_nom') * steady(context, 'lines', one, ['s_max_pu', 1], 'least');
    return { one, kind: 'line', reactance, limit, phaseShift: 0 };
  });
}

async function transformersOf(context: Context): Promise<Line[]> {
  const list = 'transformers';
  const typeOf = await typesOf(context, 'transformer_types', TRANSFORMER_TYPES, (row): TransformerType => {
    const [real, shift, step, neutral] = ['vscr', 'phase_shift', 'tap_step', 'tap_neutral'].map((key) =>
      row.number(key, 0),
    );
    return [
      row.number('s_nom', undefined, POSITIVE),
      row.number('vsc', undefined, { min: real }),
      real,
      shift,
      step,
      neutral,
    ];
  });
  return (await activeIn(context, list, ['s_max_pu', 'phase_shift'])).map((one) => {
    const share = steady(context, list, one, ['s_max_pu', 1], 'least');
    if (one.number('phase_shift_min', 0) < one.number('phase_shift_max', 0))
      context.folder.note('Left out the choice of phase shift of transformers', one.name);
    const type = typeOf(one);
    if (!type) {
      const reactance = (one.number('x', 0) * one.number('tap_ratio', 1)) / one.number('s_nom', undefined, POSITIVE);
      const limit = sizeOf(context, list, one, 's_nom') * share;
      const phaseShift = steady(context, list, one, ['phase_shift', 0]);
      return { one, kind: 'transformer', reactance: BASE_MVA * reactance, limit, phaseShift };
    }
    const [rating, shortCircuit, real, phaseShift, tapStep, neutral = 0] = type;
    const tap = 1 + ((one.number('tap_position', 0) - neutral) * tapStep) / 100;
    const x = Math.sqrt(shortCircuit ** 2 - real ** 2) / 100 / one.number('num_parallel', 1, POSITIVE);
    const size = one.flag('s_nom_extendable') ? sizeOf(context, list, one, 's_nom') || rating : rating;
    return { one, kind: 'transformer', reactance: (BASE_MVA * x * tap) / rating, limit: size * share, phaseShift };
  });
}

const limitOf = (power: number): number | undefined => (power < UNLIMITED ? Math.max(0, power || 0) : undefined);

/** `v_ang_max` bounds the angle across it, and so its flow. */
function limitsOf({ one, reactance, limit, phaseShift }: Line): Settings {
  const degrees = one.number('v_ang_max', Infinity, { min: 0, max: Infinity });
  const [forwards, backwards] = [degrees - phaseShift, degrees + phaseShift].map((angle) =>
    limitOf(reactance > 0 ? Math.min(limit, (BASE_MVA * angle * Math.PI) / 180 / reactance) : limit),
  );
  return { limit: forwards, reverseLimit: backwards === forwards ? undefined : backwards };
}

function linkLimits(context: Context, one: Component): Settings {
  const { folder } = context;
  const size = sizeOf(context, 'links', one, 'p_nom');
  const most = steady(context, 'links', one, ['p_max_pu', 1], 'least');
  const least = steady(context, 'links', one, ['p_min_pu', 0], 'greatest');
  if (least > 0 || most < 0) folder.note('Left out the least flow of links', one.name);
  if (one.has('efficiency', 1)) folder.note('Left out efficiency. These links lose and convert nothing', one.name);
  if (one.text('bus2') || one.text('bus3')) folder.note('Left out all but bus0 and bus1 of links', one.name);
  folder.noteUnused('links', one, LINK_LEFT_OUT);
  const [limit, reverseLimit] = [most, -least].map((share) => (share > 0 ? limitOf(size * share) : 0));
  return { limit, reverseLimit: reverseLimit ?? (limit === undefined ? undefined : UNLIMITED) };
}

/** `links` are those that are left for the network. */
export async function branchesOf(
  context: Context,
  links: readonly Component[],
): Promise<Record<'lines' | 'links', Settings[]>> {
  const { folder, buses } = context;
  const idOf = namer();
  function joins(one: Component): boolean {
    if (busOf(context, one, 'bus0').id !== busOf(context, one, 'bus1').id) return true;
    folder.note('Left out branches with one bus at both ends', one.name);
    return false;
  }
  const ends = (one: Component, kind: string): Settings => ({
    id: idOf(one.name, kind),
    from: busOf(context, one, 'bus0').id,
    to: busOf(context, one, 'bus1').id,
  });
  const all = [...(await linesOf(context)), ...(await transformersOf(context))].filter(({ one }) => joins(one));
  const places = new Map([...buses.keys()].map((name, place) => [name, place]));
  const edges = all.map(({ one }) => ({ from: places.get(one.text('bus0'))!, to: places.get(one.text('bus1'))! }));
  const islands = connectedParts(places.size, edges);
  const smallest: number[] = [];
  all.forEach(({ reactance }, i) => {
    const island = islands[edges[i].from];
    if (reactance !== 0) smallest[island] = Math.min(smallest[island] ?? Infinity, Math.abs(reactance));
  });

  const branches: Record<'lines' | 'links', Settings[]> = { lines: [], links: [] };
  all.forEach((line, i) => {
    const { one, kind, phaseShift } = line;
    const least = smallest[islands[edges[i].from]];
    // Where no line of an island has a reactance, nothing ties their flows together.
    if (least === undefined) return void branches.links.push({ ...ends(one, kind), ...limitsOf(line) });
    if (line.reactance === 0) folder.note('Gave a very small reactance to lines that have none', one.name);
    const size = clamp(Math.abs(line.reactance) || least / 1e4, 1e-9, 1e9);
    const reactance = line.reactance < 0 ? -size : size;
    branches.lines.push({ ...ends(one, kind), reactance, ...limitsOf(line), phaseShift: phaseShift || undefined });
  });
  for (const one of links.filter(joins)) branches.links.push({ ...ends(one, 'link'), ...linkLimits(context, one) });
  return branches;
}
