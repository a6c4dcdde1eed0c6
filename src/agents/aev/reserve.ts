import type { Reduction } from '../../market/limits.js';
import { sum } from '../../math/statistics.js';
import type { Stay } from '../../theory/option-bargaining/fleet/stays.js';
import type { Errand } from '../flexible-load/reserve.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { AevConfig } from './schema.js';

/** The charging that takes each stay to its desired charge. To catch up, it counts only on its share of the site's limit. */
export function errandsOf(stays: readonly Stay[], { sitePower = Infinity, chargeEfficiency }: AevConfig): Errand[] {
  const wanting = stays.filter(({ stored, desired, chargePower }) => desired > stored && chargePower > 0);
  const share = Math.min(1, sitePower / sum(wanting.map(({ count, chargePower }) => count * chargePower)));
  return wanting.map(({ count, from, to, stored, desired, chargePower }) => ({
    from,
    to,
    energy: (count * (desired - stored)) / chargeEfficiency,
    power: count * chargePower * share,
  }));
}

/** MW that it has sold under an option on energy are not also reserve. */
export function lessOptions({ least, most }: Reduction, { contracts, id }: Knowledge, interval: number): Reduction {
  const sold = contracts.filter(
    ({ seller, product, window }) =>
      seller === id && product === 'energy' && window[0] <= interval && interval < window[1],
  );
  const promised = sum(sold.map(({ power }) => power[1]));
  return { least: least + promised, most: Math.max(0, most - promised) };
}
