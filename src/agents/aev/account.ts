import type { Report } from '../../market/messages.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import { penaltyOf, type Stay } from '../../theory/option-bargaining/fleet/stays.js';
import type { Site } from '../../theory/option-bargaining/fleet/vehicles.js';

/** What came of one interval. Powers are in MW. */
export interface Entry {
  readonly charging: number;
  readonly discharging: number;
  /** Called under options. */
  readonly called: number;
  /** Charging that could not wait, and that the market did not supply. */
  readonly unserved: number;
  readonly arrivingEnergy: number;
  readonly storedEnergy: number;
  readonly vehicles: number;
  readonly departed: readonly Stay[];
}

// A watt-hour.
const SHORT = 1e-6;
const NAMED = 3;

export function storedIn(stays: readonly Stay[]): number {
  return sum(stays.map((stay) => stay.count * stay.stored));
}

export function vehiclesIn(stays: readonly Stay[]): number {
  return sum(stays.map((stay) => stay.count));
}

function warningOf(short: readonly Stay[], missing: number): string {
  const names = [...new Set(short.map((stay) => stay.name))];
  const count = vehiclesIn(short);
  const which = names.slice(0, NAMED).join(', ') + (names.length > NAMED ? ` and ${names.length - NAMED} more` : '');
  const who = count === 1 ? '1 vehicle' : `${count} vehicles`;
  return `${who} left ${Number(missing.toPrecision(3))} MWh short of the required charge (${which})`;
}

/** The fleet's account of a day. Owners pay as their batteries fill, and penalties fall due when they leave. */
export function reportOf(entries: readonly Entry[], site: Site, hours: number): Report {
  const energy = (power: (entry: Entry) => number): number => hours * sum(entries.map(power));
  const [drawn, fed] = [energy((entry) => entry.charging), energy((entry) => entry.discharging)];
  const departed = entries.flatMap((entry) => entry.departed);
  const short = departed.filter((stay) => stay.required - stay.stored > SHORT);
  const missingCharge = sum(short.map((stay) => stay.count * (stay.required - stay.stored)));
  return {
    revenue: site.tariff * (drawn * site.chargeEfficiency - fed / site.dischargeEfficiency),
    otherCost: site.wearCost * fed + sum(departed.map((stay) => stay.count * penaltyOf(stay, stay.stored, site))),
    served: energy((entry) => Math.max(0, entry.charging - entry.discharging)),
    unserved: energy((entry) => entry.unserved),
    metrics: {
      departures: vehiclesIn(departed),
      vehiclesShort: vehiclesIn(short),
      missingCharge,
      deliveredEnergy: energy((entry) => Math.min(entry.called, entry.discharging)),
      failedDelivery: energy(({ called, discharging }) =>
        called - discharging > NEGLIGIBLE ? called - discharging : 0,
      ),
    },
    states: {
      storedEnergy: entries.map((entry) => entry.storedEnergy),
      arrivingEnergy: entries.map((entry) => entry.arrivingEnergy),
      departingEnergy: entries.map((entry) => storedIn(entry.departed)),
      charging: entries.map((entry) => entry.charging),
      discharging: entries.map((entry) => entry.discharging),
      vehicles: entries.map((entry) => entry.vehicles),
    },
    warnings: short.length > 0 ? [warningOf(short, missingCharge)] : [],
  };
}
