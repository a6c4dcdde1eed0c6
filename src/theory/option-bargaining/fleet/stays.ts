import type { SessionLog } from '../../../market/settings/session-log.js';
import type { Random } from '../../../math/random.js';
import { clamp } from '../../../math/statistics.js';
import { DAY_HOURS } from '../hours.js';
import { meanOf, type FleetConfig, type Site, type Varying, type VehicleConfig } from './vehicles.js';

/** One visit of `count` identical vehicles. Energy is in MWh and power in MW, for each of them. */
export interface Stay {
  /** Its place in the settings, such as `vehicles[2]`. */
  readonly name: string;
  readonly count: number;
  /** Arrival and departure, in hours since the day began. */
  readonly from: number;
  readonly to: number;
  readonly stored: number;
  readonly min: number;
  readonly max: number;
  readonly desired: number;
  readonly required: number;
  readonly chargePower: number;
  readonly dischargePower: number;
}

// A draw is held to what makes sense: an arrival within its day, a stay of some length, a size above zero.
const LAST_ARRIVAL = DAY_HOURS - 1 / 60;
const SHORTEST_DRAWN_STAY = 0.25;
const LEAST_SHARE_OF_MEAN = 0.1;

function stayOf(vehicle: VehicleConfig, name: string, count: number, draw: (value: Varying) => number): Stay {
  const { parked, minSoc, maxSoc, requiredSoc } = vehicle;
  const size = (value: Varying): number => Math.max(draw(value), LEAST_SHARE_OF_MEAN * meanOf(value));
  const from = clamp(draw(parked[0]), 0, LAST_ARRIVAL);
  const to = draw(parked[1]) + (meanOf(parked[1]) < meanOf(parked[0]) ? DAY_HOURS : 0);
  const capacity = size(vehicle.capacity);
  const desired = capacity * clamp(draw(vehicle.desiredSoc), 0, maxSoc);
  return {
    name,
    count,
    from,
    to: to > from ? to : from + SHORTEST_DRAWN_STAY,
    stored: capacity * clamp(draw(vehicle.arrivalSoc), minSoc, maxSoc),
    min: capacity * minSoc,
    max: capacity * maxSoc,
    desired,
    required: requiredSoc === undefined ? desired : clamp(capacity * draw(requiredSoc), 0, desired),
    chargePower: size(vehicle.chargePower),
    dischargePower: size(vehicle.dischargePower),
  };
}

export function isDrawn({ parked, ...rest }: VehicleConfig): boolean {
  return [...parked, ...Object.values(rest)].some((value) => typeof value === 'object');
}

/** One day's stays, by the clock. Each entry draws from a stream of its own, so that adding one changes no other. */
export function drawStays(vehicles: readonly VehicleConfig[], streamOf: (entry: number) => Random): Stay[] {
  return vehicles.flatMap((vehicle, i) => {
    const name = `vehicles[${i}]`;
    if (!isDrawn(vehicle)) return [stayOf(vehicle, name, vehicle.count, meanOf)];
    const random = streamOf(i);
    const draw = (value: Varying): number =>
      typeof value === 'number' ? value : value.mean + value.sd * random.normal();
    return Array.from({ length: vehicle.count }, () => stayOf(vehicle, name, 1, draw));
  });
}

/** The logs' stays on a day that `dayOf` chooses for each, with arrivals by the clock. */
export function loggedStays({ sessions, chargeEfficiency }: FleetConfig, dayOf: (log: SessionLog) => number): Stay[] {
  return sessions.flatMap(({ log, desiredSoc, minSoc, maxSoc, ...given }, i) =>
    (log.days.get(dayOf(log)) ?? []).map(({ line, arrival, hours, energy }) => {
      const gain = energy * chargeEfficiency;
      const capacity = Math.max(given.capacity, gain / (desiredSoc - minSoc));
      const [min, desired] = [capacity * minSoc, capacity * desiredSoc];
      return {
        name: `sessions[${i}] line ${line}`,
        count: 1,
        from: arrival,
        to: arrival + hours,
        stored: Math.max(min, desired - gain),
        min,
        max: capacity * maxSoc,
        desired,
        required: desired - gain * (1 - given.requiredShare),
        chargePower: given.chargePower,
        dischargePower: given.dischargePower,
      };
    }),
  );
}

/** What the fleet pays an owner who leaves with `stored` MWh. */
export function penaltyOf({ desired }: Stay, stored: number, site: Site): number {
  return stored > desired ? site.overchargePenalty * (stored - desired) : site.underchargePenalty * (desired - stored);
}

/** A stay after an interval at a mean power, which is that of all its vehicles. */
export function charged(stay: Stay, power: number, hours: number, site: Site): Stay {
  if (power === 0) return stay;
  const change = power > 0 ? power * site.chargeEfficiency : power / site.dischargeEfficiency;
  return { ...stay, stored: stay.stored + (change * hours) / stay.count };
}
