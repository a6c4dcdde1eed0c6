import { CALLED_PRODUCT, uncalled, type Holdings, type ReserveCall } from '../dispatch/reserve.js';
import { SLACK } from '../physics/range.js';
import { isPlant, totalOf, type Reserve } from '../physics/resource.js';
import type { System } from '../schedule/problem.js';
import { quote, recordCall, type Outcome, type Session } from '../session.js';
import { chargeConsumers } from './consumers.js';
import { paidFor } from './positions.js';

/** One interval's reserve in real time. */
export interface ReserveUse {
  /** What each resource could still deliver. */
  readonly kept: Holdings;
  readonly call: ReserveCall;
  /** What it had left after the dispatch. */
  readonly left: Holdings;
}

/** By agent. */
function powersOf({ resources, market }: System, power: (resource: number) => number): Float64Array {
  const powers = new Float64Array(market.ids.length);
  resources.forEach(({ agent }, r) => (powers[agent] = power(r)));
  return powers;
}

function powerIn(holdings: Holdings[number], product: Reserve): number {
  return totalOf(holdings.filter((holding) => holding.product === product));
}

/**
 * Takes back the pay for reserve that could not be delivered, and passes the rest on to consumers. Where the reserve's
 * price covered the called energy, that energy's real-time value goes back to the ISO.
 *
 * No true cost shows whether a store or a load had to use up its reserve, or chose to. So for MW that were not called
 * it gets the price of either reserve or energy, and never both.
 */
export function settleReserve(
  session: Session,
  system: System,
  { kept, call, left }: ReserveUse,
  energy: Outcome,
): void {
  const { market, ledger, day } = session;
  const { interval } = energy;
  const held = uncalled(kept, call);
  const called = powersOf(system, (r) => {
    const used = isPlant(system.resources[r]) ? totalOf(held[r], 'up') - totalOf(left[r], 'up') : 0;
    return totalOf(kept[r], 'up') - totalOf(held[r], 'up') + (used > SLACK ? used : 0);
  });
  if (called.some((power) => power > 0)) recordCall(session, 'real-time', 'reserve-called', interval, called);
  system.products.forEach((product, k) => {
    const bought = session.reserve[k][interval];
    if (bought.volume === 0) return;
    const delivered = powersOf(system, (r) => {
      const used = isPlant(system.resources[r]) ? 0 : powerIn(held[r], product) - powerIn(left[r], product);
      return powerIn(kept[r], product) - used;
    });
    recordCall(session, 'real-time', product.name, interval, delivered);
    const prepaid = product.name === CALLED_PRODUCT && call.prepaid && energy.traded ? call.share : 0;
    const callable = powersOf(system, (r) => powerIn(kept[r], product));
    let cost = 0;
    bought.powers.forEach((power, agent) => {
      if (power <= 0) return;
      const pay = day.hours * paidFor(market, { outcome: bought, from: 0, to: power }, agent);
      const refund = pay * (1 - delivered[agent] / power);
      const returned = prepaid * callable[agent] * day.hours * (quote(energy, market.nodeOf[agent]) ?? 0);
      ledger.pay('market', interval, agent, market.iso, `${product.name} not delivered`, refund);
      ledger.pay('market', interval, agent, market.iso, 'reserve energy', returned);
      cost += pay - refund - returned;
    });
    chargeConsumers(session, energy, `${product.name} cost`, cost);
  });
}
