// PyPSA's storage units have a power and efficiencies. Its stores only hold energy, and get those from links.
import { clamp } from '../../../math/statistics.js';
import { busOf, safeName, sizeOf, steady, type Context, type Settings } from './context.js';
import type { Component } from './folder.js';
import type { Unit } from './plants.js';

/** MW or MWh that stand for a size without limit. */
const ANY_SIZE = 1e9;

const LEFT_OUT = { p_set: NaN, standing_loss: 0, marginal_cost_quadratic: 0, marginal_cost_storage: 0, sign: 1 };
const UNIT_LEFT_OUT = { ...LEFT_OUT, inflow: 0, p_dispatch_set: NaN, p_store_set: NaN, state_of_charge_set: NaN };
const STORE_LEFT_OUT = { ...LEFT_OUT, marginal_cost: 0, e_set: NaN };
const LINK_LEFT_OUT = {
  p_set: NaN,
  p_min_pu: 0,
  committable: 0,
  ramp_limit_up: 1,
  ramp_limit_down: 1,
  delay: 0,
  marginal_cost_quadratic: 0,
};

export const UNIT_SERIES = [
  ...'p_min_pu p_max_pu marginal_cost efficiency_store efficiency_dispatch'.split(' '),
  ...Object.keys(UNIT_LEFT_OUT),
];
export const STORE_SERIES = ['e_min_pu', 'e_max_pu', ...Object.keys(STORE_LEFT_OUT)];

/** One way into or out of a store. */
interface Side {
  readonly power: number;
  readonly efficiency: number;
}

function sidesOf(context: Context, name: string, charge: Side, discharge: Side, cost: number): Settings {
  if (charge.efficiency > 1 || discharge.efficiency > 1) context.folder.note('Cut efficiencies of stores to 1', name);
  if (cost < 0) context.folder.note('Left out a negative marginal_cost of stores', name);
  const power = (side: Side): number => (side.efficiency > 0 ? clamp(side.power || 0, 0, ANY_SIZE) : 0);
  const efficiency = (side: Side): number | undefined =>
    side.efficiency > 0 && side.efficiency < 1 ? side.efficiency : undefined;
  return {
    power: power(discharge),
    chargePower: power(charge) === power(discharge) ? undefined : power(charge),
    chargeEfficiency: efficiency(charge),
    dischargeEfficiency: efficiency(discharge),
    cycleCost: cost > 0 ? cost : undefined,
  };
}

/** The share with which it starts. PyPSA chooses that of a cyclic store, which starts at its least here. */
function initialShare(
  { folder }: Context,
  one: Component,
  [cyclic, initial]: readonly string[],
  energy: number,
): number {
  if (!one.flag(cyclic)) return energy > 0 ? one.number(initial, 0) / energy : 0;
  folder.note(`Left out ${cyclic}. These stores start empty, and need not end so`, one.name);
  return 0;
}

export function storageUnitOf(context: Context, one: Component): Unit {
  const list = 'storage_units';
  const size = sizeOf(context, list, one, 'p_nom');
  const value = (attribute: string, fallback: number, pick?: 'least' | 'greatest'): number =>
    steady(context, list, one, [attribute, fallback], pick);
  const energy = Math.min(ANY_SIZE, size * one.number('max_hours', 1, { min: 0, max: Infinity }) || 0);
  const charge = { power: -size * value('p_min_pu', -1, 'greatest'), efficiency: value('efficiency_store', 1) };
  const discharge = { power: size * value('p_max_pu', 1, 'least'), efficiency: value('efficiency_dispatch', 1) };
  const share = initialShare(context, one, ['cyclic_state_of_charge', 'state_of_charge_initial'], energy);
  context.folder.noteUnused(list, one, UNIT_LEFT_OUT);
  const keys = {
    node: busOf(context, one).id,
    technology: safeName(one.text('carrier')) || undefined,
    energy,
    ...sidesOf(context, one.name, charge, discharge, value('marginal_cost', 0)),
    initialSoc: clamp(share, 0, 1) || undefined,
  };
  return { name: one.name, keys };
}

/** The links that charge and discharge a store, if its bus has nothing else and both join it to one other bus. */
export function convertersOf(
  store: Component,
  atBus: readonly Component[],
  links: ReadonlySet<Component>,
): [Component, Component] | undefined {
  const bus = store.text('bus');
  const [charger, discharger] = ['bus1', 'bus0'].map((end) =>
    atBus.find((one) => links.has(one) && one.text(end) === bus),
  );
  if (atBus.length !== 3 || !charger || !discharger || charger.text('bus0') !== discharger.text('bus1'))
    return undefined;
  return charger.text('bus2') || discharger.text('bus2') ? undefined : [charger, discharger];
}

export function storeOf(context: Context, one: Component, converters?: readonly [Component, Component]): Unit {
  const list = 'stores';
  const energy = Math.min(ANY_SIZE, sizeOf(context, list, one, 'e_nom'));
  const least = steady(context, list, one, ['e_min_pu', 0], 'least');
  const most = steady(context, list, one, ['e_max_pu', 1], 'greatest');
  if (least < 0 || most > 1) context.folder.note('Held the charge of stores between 0 and e_nom', one.name);
  const [minSoc, maxSoc] = [clamp(least, 0, 1), clamp(most, clamp(least, 0, 1), 1)];
  const share = clamp(initialShare(context, one, ['e_cyclic', 'e_initial'], energy), minSoc, maxSoc);
  context.folder.noteUnused(list, one, STORE_LEFT_OUT);

  const free = { power: (energy * 60) / context.timeline.stepMinutes, efficiency: 1, cost: 0 };
  const [charge, discharge] = converters?.map((link) => {
    context.folder.noteUnused('links', link, LINK_LEFT_OUT);
    const value = (attribute: string, fallback: number): number =>
      steady(context, 'links', link, [attribute, fallback]);
    const power = sizeOf(context, 'links', link, 'p_nom') * value('p_max_pu', 1);
    return { power, efficiency: value('efficiency', 1), cost: value('marginal_cost', 0) };
  }) ?? [free, free];
  // A link's size and cost count what goes into it.
  const delivered = { ...discharge, power: discharge.power * discharge.efficiency };
  const cost = (charge.cost / charge.efficiency + discharge.cost) / discharge.efficiency;
  const keys = {
    node: (converters ? busOf(context, converters[0], 'bus0') : busOf(context, one)).id,
    technology: safeName(one.text('carrier')) || undefined,
    energy,
    ...sidesOf(context, one.name, charge, delivered, Number.isFinite(cost) ? cost : 0),
    minSoc: minSoc || undefined,
    maxSoc: maxSoc < 1 ? maxSoc : undefined,
    initialSoc: share > minSoc ? share : undefined,
  };
  return { name: one.name, keys };
}
