// Each auction balances, and no position goes beyond what its holder may take.
import type { Quantity } from '../../../market/settings/quantity.js';
import { REDISPATCH } from '../../../market/network.js';
import type { Stage } from '../../../market/rules.js';
import { mean, sum } from '../../../math/statistics.js';
import { differs, exceeds, say } from '../breach.js';
import { isZonal } from '../evidence/books.js';
import type { Evidence, Party } from '../evidence/evidence.js';
import type { Need } from './loads.js';
import { hasLongProducts, productsOf } from './products.js';
import type { ReserveProduct } from './reserve.js';

function checkAuction(evidence: Evidence, name: string, hasVolume = true): void {
  const [positions, volumes, prices] = [evidence.positions, evidence.volumes, evidence.prices].map((all) =>
    all.of(name),
  );
  const { priceFloor, priceCap } = evidence.rules;
  for (let t = 0; t < evidence.day.count; t++) {
    const breach = (message: string): void => evidence.breach('delivery', evidence.iso, t, message);
    let [sold, bought] = [0, 0];
    for (const power of positions.row(t)) {
      if (power > 0) sold += power;
      else if (power < 0) bought -= power;
    }
    const volume = volumes.row(t).reduce((total, part) => total + (part || 0), 0);
    if (differs(sold, bought)) breach(say`${sold} MW of ${name} are sold, but ${bought} are bought`);
    else if (hasVolume && differs(volume, sold)) breach(say`${sold} MW of ${name} trade, but the volume is ${volume}`);
    const outside = prices.row(t).find((price) => exceeds(price, priceCap) || exceeds(priceFloor, price));
    if (outside !== undefined && name.endsWith(' energy'))
      evidence.breach('payment', evidence.iso, t, say`the ${name} price of ${outside} is beyond the floor or the cap`);
  }
}

export function checkAuctions(evidence: Evidence, products: readonly ReserveProduct[]): void {
  const auctions = [
    ...evidence.stages.map((stage) => `${stage} energy`),
    ...products.map(({ name }) => `day-ahead ${name}`),
    'intermediate demand-response',
  ];
  for (const name of auctions) checkAuction(evidence, name);
  checkAuction(evidence, 'real-time demand-response', false);
  const moves = isZonal(evidence.scenario) ? [`real-time ${REDISPATCH}`] : [];
  for (const name of moves) checkAuction(evidence, name, false);
  const known = new Set([
    ...moves,
    ...auctions,
    ...['demand-response', 'reserve-called', ...products.map(({ name }) => name)].map((name) => `real-time ${name}`),
    ...(evidence.rules.imbalance === 'dual' ? ['real-time imbalance'] : []),
    ...evidence.signed.map(({ type }) => `real-time ${type}`),
  ]);
  for (const [name, sheet] of evidence.positions.named) {
    if (known.has(name)) continue;
    const t = evidence.day.times.findIndex((_, t) => sheet.has(t));
    const party = evidence.parties[sheet.row(t).findIndex((power) => !Number.isNaN(power))];
    evidence.breach('delivery', party, t, `it has a position in ${name}, which this market does not trade`);
  }
}

type Range = (stage: Stage, t: number) => readonly [least: number, most: number];

function checkRange(evidence: Evidence, party: Party, stages: readonly Stage[], range: Range, what: string): void {
  const overProduct = (t: number): number[] =>
    [0, 1].map((end) => mean(productsOf(evidence)[t].map((at) => range('day-ahead', at)[end])));
  for (const stage of stages) {
    for (let t = 0; t < evidence.day.count; t++) {
      const [least, most] = stage === 'day-ahead' && hasLongProducts(evidence) ? overProduct(t) : range(stage, t);
      const sold = evidence.energy[stage].at(t, party.place);
      if (!exceeds(least, sold) && !exceeds(sold, most)) continue;
      const message = say`its ${stage} position of ${sold} MW is outside ${what}, ${least} to ${most}`;
      evidence.breach('delivery', party, t, message);
    }
  }
}

/** Each agent's size, from the greatest values that any stage knew of. */
function sizesOf(evidence: Evidence): [Party, number][] {
  const { all, day, rules } = evidence;
  const greatest = (party: Party, quantity: Quantity): number =>
    typeof quantity === 'number'
      ? quantity
      : Math.max(
          ...(['day-ahead', 'intermediate', 'real-time'] as const).flatMap((stage) =>
            day.times.map((_, t) => evidence.value(party, quantity, stage, t)),
          ),
        );
  const sized = <Config>(
    parties: readonly Party<Config>[],
    size: (config: Config, most: (quantity: Quantity) => number) => number,
  ): [Party, number][] => parties.map((party) => [party, size(party.config, (quantity) => greatest(party, quantity))]);
  return [
    ...sized(all('generator').filter(evidence.isFinancial), ({ capacity, minOutput }, most) =>
      Math.max(most(capacity), -minOutput),
    ),
    ...sized(all('storage'), ({ power, chargePower = 0 }) => Math.max(power, chargePower)),
    ...sized(all('grid'), ({ importLimit, exportLimit }, most) => Math.max(most(importLimit), most(exportLimit))),
    ...sized(all('lse'), ({ load, wind }, most) => Math.max(most(load), most(wind))),
    ...sized(all('aggregator'), ({ capacity = 0 }, most) => most(capacity)),
    ...sized(
      all('retailer'),
      ({ demand, forwardDemand, slope, forwardSlope }, most) =>
        most(demand) + most(forwardDemand) - (slope + forwardSlope) * Math.min(0, rules.priceFloor),
    ),
    ...sized(
      all('alce'),
      ({ fixed, shiftable, adjustable }, most) =>
        most(fixed) + sum(shiftable.map(({ power }) => power)) + sum(adjustable.map(({ maxPower }) => maxPower)),
    ),
  ];
}

/** The energy positions of all but plants and stores, and the limit on those that are not physical. */
export function checkPositions(evidence: Evidence, needs: readonly Need[]): void {
  const { all, stages, value } = evidence;
  const early = stages.slice(0, -1);
  const { positionLimit } = evidence.rules;
  for (const [party, size] of sizesOf(evidence)) {
    const most = positionLimit * size;
    checkRange(evidence, party, early, () => [-most, most], 'its position limit');
  }
  function checkPhysical(party: Party, range: Range): void {
    checkRange(evidence, party, evidence.isFinancial(party) ? stages.slice(1) : stages, range, 'what it can trade');
  }
  for (const grid of all('grid')) {
    const { exportLimit, importLimit } = grid.config;
    checkPhysical(grid, (stage, t) => [-value(grid, exportLimit, stage, t), value(grid, importLimit, stage, t)]);
  }
  for (const party of [...all('aggregator'), evidence.iso]) checkPhysical(party, () => [0, 0]);
  for (const fleet of all('aev')) {
    const { sitePower = Infinity } = fleet.config;
    checkPhysical(fleet, () => [-sitePower, sitePower]);
  }
  const winds = new Map<Party, Quantity>(all('lse').map((lse) => [lse, lse.config.wind]));
  for (const { party, most } of needs) {
    const wind = winds.get(party) ?? 0;
    checkPhysical(party, (stage, t) => [stage === 'real-time' ? -most[t] : -Infinity, value(party, wind, stage, t)]);
  }
}
