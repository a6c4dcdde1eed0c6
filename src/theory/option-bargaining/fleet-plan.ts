import { withModel, type Highs, type Program } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import { FleetProgram, type Flow, type Horizon, type Term } from './fleet-program.js';
import type { Stay } from './stays.js';
import type { Site } from './vehicles.js';

export type { Horizon };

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

/** How hard to search where integers are needed. A limit on time would make results depend on the machine. */
export interface Effort {
  readonly gap: number;
  readonly nodes: number;
}

const EXACT: Effort = { gap: 1e-7, nodes: 500 };
/** In the program's units, of about a vehicle's hour of charging. */
const TRACE = 1e-6;

interface Solved {
  readonly fleet: FleetProgram;
  readonly values: Float64Array;
  readonly proven: boolean;
}

function search(highs: Highs, program: Program, { gap, nodes }: Effort): Omit<Solved, 'fleet'> {
  return withModel(highs, program, (model) => {
    model.options.set({ mip_rel_gap: gap, mip_max_nodes: nodes });
    const { optimal, empty, solutionLimit } = highs.constants.modelStatus;
    const { modelStatus } = model.run();
    const proven = modelStatus === optimal || modelStatus === empty;
    if (!proven && modelStatus !== solutionLimit)
      throw new Error(`the fleet's plan ended with solver status ${modelStatus}`);
    return { values: model.getSolution().colValue, proven };
  });
}

/** Starts without integers, and adds them for the periods in which a vehicle would charge and discharge at once. */
function solveExclusive(highs: Highs, build: (exclusive: ReadonlySet<number>) => FleetProgram, effort: Effort): Solved {
  const exclusive = new Set<number>();
  for (;;) {
    const fleet = build(exclusive);
    const { values, proven } = search(highs, fleet.program, effort);
    const known = exclusive.size;
    for (const { period, charge, discharge } of fleet.flows) {
      if (discharge !== undefined && Math.min(values[charge], values[discharge]) > TRACE) exclusive.add(period);
    }
    if (exclusive.size === known) return { fleet, values, proven };
  }
}

function discharges(flows: readonly Flow[]): Term[] {
  return flows.flatMap(({ discharge }): Term[] => (discharge === undefined ? [] : [[discharge, 1]]));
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
  const { tariff, wearCost, chargeEfficiency, dischargeEfficiency } = site;
  const dearest =
    Math.max(...prices.map(Math.abs)) + tariff + wearCost + site.overchargePenalty + site.underchargePenalty;
  const failure = (100 * (1 + dearest)) / chargeEfficiency / dischargeEfficiency;
  const build = (exclusive: ReadonlySet<number>): FleetProgram => {
    const fleet = new FleetProgram(stays, site, horizon, exclusive, (10 * failure) / chargeEfficiency);
    fleet.slots().forEach((flows, slot) => {
      const due = deliveries[slot] / fleet.unit;
      if (due > 0) fleet.program.row(due, due, [...discharges(flows), [fleet.program.column(failure, 0, due), 1]]);
    });
    return fleet;
  };
  const { fleet, values, proven } = solveExclusive(highs, build, effort);

  const energy = stays.map(() => edges.slice(1).map(() => 0));
  const gained = stays.map(() => 0);
  const [drawn, fed] = [prices.map(() => 0), prices.map(() => 0)];
  for (const { stay, period, charge, discharge } of fleet.flows) {
    const [up, down] = [values[charge] * fleet.unit, discharge === undefined ? 0 : values[discharge] * fleet.unit];
    energy[stay][period] += up - down;
    gained[stay] += up * chargeEfficiency - down / dischargeEfficiency;
    drawn[period % prices.length] += up;
    fed[period % prices.length] += down;
  }
  const beyondTrace = (amount: number): number => (amount > 10 * TRACE * fleet.unit ? amount : 0);
  return {
    cost:
      fleet.penaltiesOf(values) +
      wearCost * sum(fed) -
      tariff * sum(gained) +
      sum(drawn.map((mwh, i) => mwh * prices[i])),
    energy,
    drawn,
    undelivered: deliveries.map((due, slot) => beyondTrace(due - fed[slot])),
    missingCharge: sum(stays.map((stay, i) => beyondTrace(stay.count * (stay.required - stay.stored) - gained[i]))),
    proven,
  };
}

/** The greatest multiple of the horizon's deliveries, up to `limit`, that costs no vehicle its required charge. */
export function largestDelivery(
  highs: Highs,
  stays: readonly Stay[],
  site: Site,
  horizon: Horizon,
  limit: number,
  effort = EXACT,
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
  const { fleet, values } = solveExclusive(highs, build, effort);
  return values[delivered] > TRACE ? Math.min(limit, (values[delivered] * fleet.unit) / total) : 0;
}
