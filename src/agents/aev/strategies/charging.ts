import type { Day } from '../../../market/calendar.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import { sum } from '../../../math/statistics.js';
import type { Stay } from '../../../theory/option-bargaining/fleet/stays.js';
import type { Site } from '../../../theory/option-bargaining/fleet/vehicles.js';
import { plugged, type Horizon } from '../../../theory/option-bargaining/horizon.js';
import { intervalOf } from '../../flexible-load/clock.js';
import type { MarginalCost } from '../../flexible-load/outlook.js';
import { Spread, type Need } from '../../flexible-load/spread.js';

/** A stay's planned charging, cut at each period in which it feeds back: no charge may move past one. */
function needsOf(stay: Stay, energy: readonly number[], horizon: Horizon, hours: readonly number[]): Need[] {
  const feeding = energy.flatMap((amount, period) => (amount < -NEGLIGIBLE ? [period] : []));
  return [...feeding, energy.length].flatMap((end, n) => {
    const within = (period: number): boolean => period > (feeding[n - 1] ?? -1) && period < end;
    const drawn = energy.map((amount, period) => (within(period) ? Math.max(0, amount) : 0));
    if (sum(drawn) <= NEGLIGIBLE) return [];
    const room = hours.map((length, period) =>
      within(period) ? (stay.count * stay.chargePower * plugged(stay, horizon, period)) / length : 0,
    );
    return [{ energy: sum(drawn), room, powers: drawn.map((amount, period) => amount / hours[period]) }];
  });
}

/**
 * Moves the charging of a plan that was made at fixed prices, now that they rise with the load. `energy` is by stay and
 * period, and `first` is each stay's MW in the first period.
 */
export function spreadCharging(
  stays: readonly Stay[],
  energy: readonly (readonly number[])[],
  { sitePower = Infinity }: Site,
  horizon: Horizon,
  day: Day,
  cost: MarginalCost,
): { spread: Spread; first: number[] } {
  const { edges } = horizon;
  const hours = edges.slice(1).map((to, period) => to - edges[period]);
  const intervals = edges.map((edge) => intervalOf(day, edge));
  function meanCost(period: number, power: number): number {
    const [from, to] = [intervals[period], intervals[period + 1]];
    let total = 0;
    for (let i = from; i < to; i++) total += cost(i, power);
    return total / (to - from);
  }
  const needs = stays.map((stay, i) => needsOf(stay, energy[i], horizon, hours));
  const spread = new Spread(needs.flat(), { hours, cost: meanCost, most: sitePower });
  return { spread, first: needs.map((own) => sum(own.map(({ powers }) => powers[0]))) };
}
