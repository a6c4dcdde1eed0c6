import { say } from '../breach.js';
import { isPaidAsBid, type Evidence } from '../evidence/evidence.js';

/** A product's price is never below that of one which it may stand in for. Pay-as-bid publishes means, which may be. */
export function checkStandIns(evidence: Evidence): void {
  const { iso, prices, day } = evidence;
  const lessers = new Map(iso.config.reserves.map(({ name, standsInFor }) => [name, standsInFor]));
  if (isPaidAsBid(evidence, 'day-ahead', 'reserve')) return;
  for (const better of lessers.keys()) {
    for (let lesser = lessers.get(better); lesser !== undefined; lesser = lessers.get(lesser)) {
      for (let t = 0; t < day.count; t++) {
        const [own, other] = [better, lesser].map((name) => prices.of(`day-ahead ${name}`).given(t, 0));
        if (own < other - 1e-4)
          evidence.breach('payment', iso, t, say`${better} costs ${own}, but may stand in for ${lesser} at ${other}`);
      }
    }
  }
}
