export type Range = readonly [least: number, most: number];

/** A share of an amount that is put down to rounding. */
export const ROUNDING = 1e-9;

/**
 * The cheapest way to take an amount within `total`, where each slot takes nothing or an amount within `each`.
 * Undefined if there is no way. Of slots that cost the same, the earliest go first.
 */
export function cheapestFill(costs: readonly number[], each: Range, total: Range): number[] | undefined {
  const order = costs.map((_, slot) => slot).sort((a, b) => costs[a] - costs[b]);
  const slack = ROUNDING * total[1];
  let best: { cost: number; amounts: number[] } | undefined;
  // For any number of slots in use, the cheapest are the ones to use. Without a minimum, all may as well be.
  for (let used = each[0] > 0 ? 0 : costs.length; used <= costs.length; used++) {
    if (used * each[0] > total[1] + slack) break;
    if (used * each[1] < total[0] - slack) continue;
    const amounts = costs.map(() => 0);
    let taken = used * each[0];
    let cost = 0;
    for (const slot of order.slice(0, used)) {
      const wanted = (costs[slot] < 0 ? total[1] : total[0]) - taken;
      const more = wanted > slack ? Math.min(each[1] - each[0], wanted) : 0;
      amounts[slot] = each[0] + more;
      taken += more;
      cost += amounts[slot] * costs[slot];
    }
    if (!best || cost < best.cost - ROUNDING * Math.abs(best.cost)) best = { cost, amounts };
  }
  return best?.amounts;
}
