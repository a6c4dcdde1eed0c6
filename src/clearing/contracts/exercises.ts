import { IMBALANCE } from '../../market/rules.js';
import { REDISPATCH } from '../../market/network.js';
import { priceAt, recordCall, type Outcome, type Session } from '../session.js';

const PRODUCTS = ['energy', 'reserve', 'reserve-called', 'demand-response'];

/** Records the interval's exercised contracts, and pays for energy that they deliver through the market. */
export function settleExercises(session: Session, energy: Outcome, since: number): void {
  const { register, market, day } = session;
  const positions = new Map<string, Float64Array>();
  for (const { contract, power } of register.exercises.slice(since)) {
    const buyer = market.indexOf.get(contract.buyer)!;
    // A contract's rows must not pass for those of a product.
    const taken =
      PRODUCTS.includes(contract.type) ||
      (market.wires && contract.type === REDISPATCH) ||
      (contract.type === IMBALANCE && market.rules.imbalance === 'dual') ||
      session.reserveProducts.some(({ name }) => name === contract.type);
    const name = taken ? `${contract.type}-contract` : contract.type;
    const powers = positions.get(name) ?? new Float64Array(market.ids.length);
    positions.set(name, powers);
    powers[market.indexOf.get(contract.seller)!] += power;
    powers[buyer] -= power;
    const price = priceAt(energy, market.nodeOf[buyer]);
    if (contract.product === 'energy' && !Number.isNaN(price)) {
      register.transfer(contract, energy.interval, 'delivery', -power * day.hours * price);
    }
  }
  for (const [name, powers] of positions) recordCall(session, 'real-time', name, energy.interval, powers);
}
