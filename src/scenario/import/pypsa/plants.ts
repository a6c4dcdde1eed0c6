// Generators and loads. PyPSA states a plant's limits per unit of its size, and its times in snapshots.
import { busOf, derived, leastOf, mostOf, safeName, sizeOf, steady, type Context, type Settings } from './context.js';
import type { Component, Values } from './folder.js';

const LIST = 'generators';

/** MW that stand for a size without limit. */
const ANY_SIZE = 1e7;

const LEFT_OUT = { e_sum_min: NaN, e_sum_max: NaN, maintainable: 0 };

export const GENERATOR_SERIES = [
  ...'p_min_pu p_max_pu p_set marginal_cost marginal_cost_quadratic efficiency'.split(' '),
  ...'start_up_cost shut_down_cost stand_by_cost ramp_limit_up ramp_limit_down'.split(' '),
];

/** An agent whose keys may still be series. */
export interface Unit {
  readonly name: string;
  readonly keys: Settings;
}

/** MW in one of the scenario's hours. A snapshot that is longer than a step changes at once, so each step gets its ramp. */
function rampOf(context: Context, one: Component, attribute: string, size: number): number | undefined {
  const share = steady(context, LIST, one, [attribute, NaN], 'least');
  const { timeline, folder } = context;
  if (!(share < 1) || size === 0) return undefined;
  if (timeline.hours * 60 > timeline.stepMinutes)
    folder.note(
      "Snapshots are longer than the step, so these generators may use a snapshot's ramp in each step",
      one.name,
    );
  return Math.max(1e-6, (share * size * 60) / timeline.stepMinutes);
}

function commitmentOf(context: Context, one: Component, size: number, minOutput: number, ramps: boolean): Settings {
  const { folder, timeline } = context;
  const hours = (attribute: string, fallback = 0): number =>
    Math.min(8760, one.number(attribute, fallback, { min: 0 }) * timeline.hours);
  const cost = (attribute: string): number => steady(context, LIST, one, [attribute, 0]);
  const limit = (attribute: string): number | undefined => {
    const share = one.number(attribute, 1);
    return share < 1 || ramps ? Math.max(minOutput, share * size) : undefined;
  };
  if (one.has('shut_down_cost', 0)) folder.note('Added shut_down_cost to the start cost of generators', one.name);
  const [up, down, minUp] = [hours('up_time_before', 1), hours('down_time_before'), hours('min_up_time')];
  const terms = {
    minUpHours: minUp || undefined,
    minDownHours: hours('min_down_time') || undefined,
    startCost: Math.max(0, cost('start_up_cost') + cost('shut_down_cost')) || undefined,
    noLoadCost: cost('stand_by_cost') || undefined,
    startLimit: limit('ramp_limit_start_up'),
    stopLimit: limit('ramp_limit_shut_down'),
  };
  if (down > 0 || up === 0) return { ...terms, initialOutput: 0, initialHours: down || undefined };
  const output = one.number('p_init', ramps ? NaN : 0);
  if (!Number.isNaN(output)) return { ...terms, initialOutput: Math.max(output, minOutput, 1e-6), initialHours: up };
  if (minUp > up || terms.minDownHours)
    folder.note('Left out the state before the first snapshot of generators that have ramps and no p_init', one.name);
  return terms;
}

/** The least and most MW that it feeds in. */
function rangeOf(one: Component, size: number, sign: number): [low: Values, high: Values] {
  const inputs = [one.values('p_set', NaN), one.values('p_min_pu', 0), one.values('p_max_pu', 1)];
  const end = (pick: typeof Math.min): Values =>
    derived(inputs, (set, least, most) => (Number.isNaN(set) ? size * pick(sign * least, sign * most) : sign * set));
  return [end(Math.min), end(Math.max)];
}

export function generatorOf(context: Context, one: Component, emissions: ReadonlyMap<string, number>): Unit {
  const { folder } = context;
  const sign = one.number('sign', 1);
  if (sign === 0) throw one.fault('sign', 'must not be 0');
  const nominal = Math.min(sizeOf(context, LIST, one, 'p_nom'), ANY_SIZE / Math.abs(sign));
  const size = nominal * Math.abs(sign);
  const [low, high] = rangeOf(one, nominal, sign);
  folder.noteUnused(LIST, one, LEFT_OUT);

  const draws = leastOf(low) < 0;
  const committed = one.flag('committable') && !draws;
  if (draws && (typeof low !== 'number' || leastOf(high) < 0 || one.flag('committable')))
    folder.note('These generators may draw the most that they ever can, at any time and with no duty to', one.name);
  else if (committed && typeof low !== 'number')
    folder.note('Left out how the least output varies. These committable generators keep the lowest', one.name);
  const minOutput = Math.min(leastOf(low), mostOf(high));
  const mustTake = committed || draws || typeof low === 'number' ? undefined : low;
  let [rampUp, rampDown] = ['ramp_limit_up', 'ramp_limit_down'].map((key) => rampOf(context, one, key, size));
  if ((rampUp ?? rampDown) && (draws || mustTake)) {
    folder.note('Left out the ramps of generators that can draw power, or whose least output varies', one.name);
    rampUp = rampDown = undefined;
  }
  const ramps = (rampUp ?? rampDown) !== undefined;

  const shares = one.values('p_max_pu', 1);
  const byShare = sign > 0 && !one.has('p_set', NaN) && leastOf(shares) >= 0 && mostOf(shares) <= 1;
  const quadratic = steady(context, LIST, one, ['marginal_cost_quadratic', 0]);
  if (quadratic < 0) throw one.fault('marginal_cost_quadratic', `is ${quadratic}, but must be at least 0`);
  const tonnes = emissions.get(one.text('carrier')) ?? 0;
  const efficiency = tonnes > 0 ? steady(context, LIST, one, ['efficiency', 1]) : 0;
  const keys = {
    node: busOf(context, one).id,
    technology: safeName(one.text('carrier')) || undefined,
    capacity: byShare ? size : derived([high], (power) => Math.max(0, power)),
    availability: byShare ? shares : 1,
    marginalCost: derived([one.values('marginal_cost', 0)], (cost) => cost / sign),
    quadraticCost: quadratic / sign ** 2 || undefined,
    efficiency: efficiency > 0 && efficiency < 1 ? efficiency : undefined,
    emissionFactor: efficiency > 0 ? tonnes / Math.max(1, efficiency) : undefined,
    minOutput: mustTake ? undefined : minOutput || undefined,
    mustRun: (!committed && (mustTake !== undefined || minOutput !== 0)) || undefined,
    mustTake,
    rampUp,
    rampDown,
    initialOutput: ramps && one.text('p_init') ? one.number('p_init', 0, { min: 0 }) : undefined,
    ...(committed && commitmentOf(context, one, size, minOutput, ramps)),
  };
  return { name: one.name, keys };
}

/** What a load feeds in becomes a plant whose output must be taken. */
export function loadOf(context: Context, one: Component): { load?: Unit; plant?: Unit } {
  const { name } = one;
  const node = busOf(context, one).id;
  const sign = one.number('sign', -1);
  const [demand, supply] = [-sign, sign].map((side) =>
    derived([one.values('p_set', 0)], (set) => Math.max(0, side * set)),
  );
  const least = typeof supply === 'number' ? { minOutput: supply } : { mustTake: supply };
  return {
    load: demand !== 0 || supply === 0 ? { name, keys: { node, demand } } : undefined,
    plant:
      supply === 0 ? undefined : { name, keys: { node, capacity: supply, availability: 1, mustRun: true, ...least } },
  };
}
