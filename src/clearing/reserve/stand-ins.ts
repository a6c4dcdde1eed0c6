// A better product may be bought in place of a lesser one, which keeps its price from being the lower.
import { addCurves, cut, mapPowers, type Curve } from '../../market/curve.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import type { Dispatch } from '../network/dispatch.js';
import { SLACK } from '../physics/range.js';
import type { Reserve } from '../physics/resource.js';

/** By product: the place of the one that it stands in for, or −1. */
function lessersOf(products: readonly Reserve[]): number[] {
  return products.map(({ standsInFor }) => products.findIndex(({ name }) => name === standsInFor));
}

/** By product, for its balance in one period: the MW that it passes on, and those that it gets. */
export function addStandIns(dispatch: Dispatch, products: readonly Reserve[]): Term[][] {
  const terms = products.map((): Term[] => []);
  lessersOf(products).forEach((lesser, k) => {
    if (lesser < 0) return;
    const column = dispatch.addLastResort();
    terms[k].push([column, -1]);
    terms[lesser].push([column, 1]);
  });
  return terms;
}

/** Whether some product costs less than one that it could stand in for, directly or through others. */
export function isInverted(products: readonly Reserve[], prices: readonly number[]): boolean {
  const lessers = lessersOf(products);
  const undercuts = (price: number, k: number): boolean =>
    k >= 0 && (price < prices[k] || undercuts(price, lessers[k]));
  return prices.some((price, k) => undercuts(price, lessers[k]));
}

/** The ISO's bids by product, with the MW that `planned` awards buy as a better product moved over to that. */
export function withStandIns(
  products: readonly Reserve[],
  bids: readonly Curve[],
  planned: readonly Float64Array[],
): readonly Curve[] {
  const lessers = lessersOf(products);
  if (planned.length === 0 || lessers.every((lesser) => lesser < 0)) return bids;
  const bettersOf = (k: number): number[] => [...lessers.keys()].filter((better) => lessers[better] === k);
  const passedOn = (k: number): number => sum(planned[k]) + sum(bettersOf(k).map(passedOn));
  const moved = bids.slice();
  function handUp(k: number): void {
    for (const better of bettersOf(k)) {
      const power = passedOn(better);
      if (power > SLACK) {
        moved[better] = addCurves(moved[better], cut(moved[k], -power, 0));
        const left = mapPowers(cut(moved[k], -Infinity, -power), (wanted) => wanted + power);
        moved[k] = left[1] < -SLACK ? left : [];
      }
      handUp(better);
    }
  }
  lessers.forEach((lesser, k) => lesser < 0 && handUp(k));
  return moved;
}
