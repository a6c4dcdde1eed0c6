import { confine, type Curve, type PriceLimits } from '../market/curve.js';
import type { Coupling } from '../market/messages.js';

/** Holds an agent's orders to what it can deliver, given its awards in the intervals before. */
export interface Tether {
  hold(curve: Curve): Curve;
  awarded(power: number): void;
}

export function createTether({ ramp, store }: Coupling, hours: number, limits: PriceLimits): Tether {
  let last = ramp?.initial;
  let stored = store?.initial ?? 0;
  return {
    hold(curve) {
      let low = -Infinity;
      let high = Infinity;
      if (last !== undefined && ramp) {
        high = last + (ramp.up ?? Infinity);
        // A plant that offers less, as on an outage, drops at once.
        low = Math.min(last - (ramp.down ?? Infinity), curve.at(-1) ?? 0);
      }
      if (store) {
        high = Math.min(high, (Math.max(0, stored - store.min) * store.dischargeEfficiency) / hours);
        low = Math.max(low, Math.min(0, stored - store.max) / store.chargeEfficiency / hours);
      }
      return confine(curve, low, high, limits);
    },
    awarded(power) {
      last = power;
      if (store) stored -= hours * (power > 0 ? power / store.dischargeEfficiency : power * store.chargeEfficiency);
    },
  };
}
