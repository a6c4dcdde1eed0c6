import { NEGLIGIBLE } from '../../../market/rules.js';
import type { Highs } from '../../../math/solver.js';
import { clamp, sum } from '../../../math/statistics.js';
import { discharges, FleetProgram } from './program.js';
import { EXACT, QUICK, solveExclusive, solveRounded, TRACE, type Effort } from './search.js';
import { feeds, periodsOf, plugged, type Horizon } from '../horizon.js';
import { penaltyOf, type Stay } from './stays.js';
import type { Site } from './vehicles.js';

export interface FleetPlan {
  /** Energy, wear and penalties, less what owners pay; without the strike or any premium. */
  readonly cost: number;
  /** By stay and period: the net MWh that all its vehicles draw. */
  readonly energy: readonly (readonly number[])[];
  /** For each of the horizon's prices: MWh drawn, and MWh of the delivery that cannot be made. */
  readonly drawn: readonly number[];
  readonly undelivered: readonly number[];
  /** MWh by which vehicles miss their required charge. */
  readonly missingCharge: number;
  /** False if the search for which vehicles discharge stopped at its limit, with a plan that is possible. */
  readonly proven: boolean;
}

/** What a plan has the stays do, in MWh, and the penalties that come of it. */
interface Moves {
  readonly moves: readonly { stay: number; period: number; drawn: number; fed: number }[];
  readonly penalties: number;
  readonly proven: boolean;
}

/** A stay that shares nothing with the others charges in its cheapest periods, for as long as it must or that pays. */
function planAlone(stay: Stay, index: number, site: Site, horizon: Horizon): Moves {
  const { chargeEfficiency, tariff } = site;
  const priceIn = (period: number): number => horizon.prices[period % horizon.prices.length] / chargeEfficiency;
  let { stored } = stay;
  const moves = periodsOf(stay, horizon)
    .sort((a, b) => priceIn(a) - priceIn(b))
    .map((period) => {
      const margin = tariff - priceIn(period);
      const aim =
        margin > site.overchargePenalty ? stay.max : margin >= -site.underchargePenalty ? stay.desired : stay.required;
      const drawn = clamp((aim - stored) / chargeEfficiency, 0, stay.chargePower * plugged(stay, horizon, period));
      stored += drawn * chargeEfficiency;
      return { stay: index, period, drawn: stay.count * drawn, fed: 0 };
    });
  return { moves, penalties: stay.count * penaltyOf(stay, stored, site), proven: true };
}

function planTogether(
  highs: Highs,
  all: readonly Stay[],
  chosen: readonly number[],
  site: Site,
  horizon: Horizon,
  effort: Effort,
): Moves {
  const { prices, deliveries } = horizon;
  const { tariff, wearCost, overchargePenalty, underchargePenalty, chargeEfficiency, dischargeEfficiency } = site;
  const dearest = Math.max(...prices.map(Math.abs)) + tariff + wearCost + overchargePenalty + underchargePenalty;
  const failure = (100 * (1 + dearest)) / chargeEfficiency / dischargeEfficiency;
  const stays = chosen.map((index) => all[index]);
  const build = (exclusive: ReadonlySet<number>): FleetProgram => {
    const fleet = new FleetProgram(stays, site, horizon, exclusive, (10 * failure) / chargeEfficiency);
    fleet.slots().forEach((flows, slot) => {
      const due = deliveries[slot] / fleet.unit;
      if (due > 0) fleet.program.row(due, due, [...discharges(flows), [fleet.program.column(failure, 0, due), 1]]);
    });
    return fleet;
  };
  const { fleet, values, proven } = solveExclusive(highs, build, effort);
  const moves = fleet.flows.map(({ stay, period, charge, discharge }) => ({
    stay: chosen[stay],
    period,
    drawn: values[charge] * fleet.unit,
    fed: discharge === undefined ? 0 : values[discharge] * fleet.unit,
  }));
  return { moves, penalties: fleet.penaltiesOf(values), proven };
}

/** The fleet's cheapest plan. It first meets required charges, then deliveries, and only then minds the cost. */
export function planFleet(
  highs: Highs,
  stays: readonly Stay[],
  site: Site,
  horizon: Horizon,
  effort = EXACT,
): FleetPlan {
  const { prices, deliveries, edges } = horizon;
  const parts: Moves[] = [];
  const tied: number[] = [];
  stays.forEach((stay, i) => {
    const shares =
      site.sitePower !== undefined || periodsOf(stay, horizon).some((period) => feeds(stay, horizon, period));
    if (shares) tied.push(i);
    else parts.push(planAlone(stay, i, site, horizon));
  });
  if (tied.length > 0) parts.push(planTogether(highs, stays, tied, site, horizon, effort));

  const energy = stays.map(() => new Array<number>(edges.length - 1).fill(0));
  const gained = stays.map(() => 0);
  const [drawn, fed] = [prices.map(() => 0), prices.map(() => 0)];
  for (const move of parts.flatMap((part) => part.moves)) {
    energy[move.stay][move.period] += move.drawn - move.fed;
    gained[move.stay] += move.drawn * site.chargeEfficiency - move.fed / site.dischargeEfficiency;
    drawn[move.period % prices.length] += move.drawn;
    fed[move.period % prices.length] += move.fed;
  }
  const bill = sum(drawn.map((amount, slot) => amount * prices[slot]));
  const lacking = (need: number, met: number): number =>
    need - met > TRACE * Math.abs(need) + NEGLIGIBLE ? need - met : 0;
  return {
    cost: bill + sum(parts.map((part) => part.penalties)) + site.wearCost * sum(fed) - site.tariff * sum(gained),
    energy,
    drawn,
    undelivered: deliveries.map((due, slot) => lacking(due, fed[slot])),
    missingCharge: sum(stays.map((stay, i) => lacking(stay.count * (stay.required - stay.stored), gained[i]))),
    proven: parts.every((part) => part.proven),
  };
}

// With more, searching for which vehicles should take turns to recharge takes seconds.
const FEW_STAYS = 12;

/**
 * The greatest multiple of the horizon's deliveries, up to `limit`, that costs no vehicle its required charge. For
 * many stays and deliveries in several periods it may be somewhat too low.
 */
export function largestDelivery(
  highs: Highs,
  stays: readonly Stay[],
  site: Site,
  horizon: Horizon,
  limit: number,
): number {
  const free = { ...site, tariff: 0, wearCost: 0, overchargePenalty: 0, underchargePenalty: 0 };
  const { deliveries } = horizon;
  const total = sum(deliveries);
  if (total === 0 || limit === 0) return 0;
  // A token price keeps vehicles from charging during a delivery for no reason, which would call for integers.
  const prices = deliveries.map((due) => (due > 0 ? 1e-5 : 0));
  let delivered = 0;
  const build = (exclusive: ReadonlySet<number>): FleetProgram => {
    const fleet = new FleetProgram(stays, free, { ...horizon, prices }, exclusive, 1e4);
    delivered = fleet.program.column(-1, 0, (limit * total) / fleet.unit);
    fleet.slots().forEach((flows, slot) => {
      if (deliveries[slot] > 0) fleet.program.row(0, 0, [...discharges(flows), [delivered, -deliveries[slot] / total]]);
    });
    return fleet;
  };
  const { fleet, values } =
    stays.length > FEW_STAYS
      ? solveRounded(highs, build(new Set()), site.chargeEfficiency * site.dischargeEfficiency)
      : solveExclusive(highs, build, QUICK);
  return values[delivered] > TRACE ? Math.min(limit, (values[delivered] * fleet.unit) / total) : 0;
}
