// What stores and loads owe for the reserve that they offer and hold.
import { bottomOf, offeredUpTo } from '../../market/curve.js';
import { givingWay } from '../physics/hold.js';
import { SLACK } from '../physics/range.js';
import { isLoad, isStore, withOrders, type Margin, type Period, type Store } from '../physics/resource.js';
import { backingOf } from '../physics/store-reserve.js';
import type { Step, System } from '../schedule/problem.js';

/** A store that offers reserve puts all its power at the ISO's disposal: what it leaves out goes in at the cap or the floor. */
export function withStoresInFull({ resources, products, market: { rules } }: System, period: Period): Period {
  if (products.length === 0) return period;
  const stores = resources.filter(isStore).filter(({ limits, financial }) => limits.reserve && !financial);
  const terms = new Map(stores.map(({ agent, limits }) => [agent, limits.reserve!]));
  return withOrders(period, terms.keys(), (order, agent) => {
    const { power, chargePower } = terms.get(agent)!;
    const [offered, bottom] = [offeredUpTo(order, power, rules), bottomOf(order)];
    return bottom > -chargePower ? [rules.priceFloor, -chargePower, rules.priceFloor, bottom, ...offered] : offered;
  });
}

/** A load that holds reserve gives way before any other load is shed. */
export function withLoadsBehind({ resources, market }: System, period: Period): Period {
  if (!period.flexibility) return period;
  return resources.reduce((changed, load, r) => {
    const held = period.holdings![r];
    if (!isLoad(load) || held.length === 0) return changed;
    return withOrders(changed, [load.agent], (order) => givingWay(load, order, period, held, market.rules));
  }, period);
}

/** By period: what a store must have left for its later reserve, if it makes up for the rest as it was scheduled to. */
function marginsOf(
  { agent, limits }: Store,
  r: number,
  periods: readonly Period[],
  steps: readonly Step[],
): Margin[][] {
  const margins = periods.map((): Margin[] => []);
  for (const direction of ['up', 'down'] as const) {
    let [energy, worth] = [0, 0];
    for (let t = periods.length - 1; t > 0; t--) {
      const held = periods[t].holdings![r].filter(({ product }) => product.direction === direction);
      const sold = steps[t].powers[agent] * periods[t].hours;
      const restored = direction === 'up' ? -sold * limits.chargeEfficiency : sold / limits.dischargeEfficiency;
      energy -= Math.max(0, restored);
      worth = Math.max(energy > SLACK ? worth : 0, ...held.map((one) => one.worth));
      energy = Math.max(energy, backingOf(limits, held, direction));
      if (energy > SLACK) margins[t - 1].push({ direction, energy, worth });
    }
  }
  return margins;
}

/** Today's periods, which have their holdings, with all that follows from those. `steps` are the day-ahead market's. */
export function withReserveDuties(
  system: System,
  periods: readonly Period[],
  steps: readonly Step[],
): readonly Period[] {
  if (system.products.length === 0) return periods;
  const stores = system.resources.flatMap((store, r) =>
    isStore(store) && store.limits.reserve ? { agent: store.agent, margins: marginsOf(store, r, periods, steps) } : [],
  );
  return periods.map((period, t) => {
    const margins = new Map(stores.map(({ agent, margins }) => [agent, margins[t]]));
    return withLoadsBehind(system, margins.size > 0 ? { ...period, margins } : period);
  });
}
