import { InputError } from '../../errors.js';
import { randomStream } from '../../math/random.js';
import type { Highs } from '../../math/solver.js';
import { extent, mean, sum } from '../../math/statistics.js';
import { largestDelivery, planFleet, type FleetPlan } from './fleet/plan.js';
import type { Horizon } from './horizon.js';
import { DAY_HOURS, type Span } from './hours.js';
import { largestIntake, planLoads, type LoadDay, type LoadPlan } from './loads/plan.js';
import { fitsSteps, tasksOf } from './loads/loads.js';
import { eagerStrike, fullExercises, hourly, type Rights } from './option.js';
import { scenariosOf } from './price-scenarios.js';
import type { BargainingInput } from './schema.js';
import { drawStays, isDrawn, loggedStays, type Stay } from './fleet/stays.js';

/** Expected daily figures with an option and no premium. */
export interface Valuation {
  readonly alceGain: number;
  readonly aevGain: number;
  /** MWh taken. */
  readonly taken: number;
  /** The shares of scenarios in which any is taken, and in which the fleet cannot deliver it. */
  readonly exercised: number;
  readonly undeliverable: number;
  readonly proven: boolean;
}

type Outcome = Pick<FleetPlan, 'cost' | 'undelivered' | 'missingCharge' | 'proven'>;

function loadDayOf({ alce }: BargainingInput): LoadDay {
  const tasks = tasksOf(alce, (hour) => hour);
  const misfit = tasks.find((task) => !fitsSteps(task, 1));
  if (misfit) throw new InputError(`alce.${misfit.name} cannot be met in whole hours at the powers that it allows`);
  const { fixed } = alce;
  return { fixed: typeof fixed === 'number' ? hourly([0, DAY_HOURS], () => fixed) : fixed, tasks };
}

/** The vehicles of each scenario: a new draw, and the logs' next day. A fleet that never varies is one and the same list. */
function fleetsOf({ aev, seed }: BargainingInput, count: number): Stay[][] {
  const short = aev.sessions.findIndex(({ log }) => log.covers[1] < count - 1);
  if (short >= 0) {
    const days = aev.sessions[short].log.covers[1] + 1;
    throw new InputError(
      `aev.sessions[${short}] has ${days} days from its start, and each of ${count} price scenarios needs one`,
    );
  }
  const fleetOn = (scenario: number): Stay[] => [
    ...drawStays(aev.vehicles, (entry) => randomStream(seed, 'vehicles', entry, scenario)),
    ...loggedStays(aev, () => scenario),
  ];
  const same = aev.sessions.length > 0 || aev.vehicles.some(isDrawn) ? undefined : fleetOn(0);
  return Array.from({ length: count }, (_, scenario) => same ?? fleetOn(scenario));
}

function horizonOf(stays: readonly Stay[], prices: readonly number[], [from]: Span, taken: readonly number[]): Horizon {
  const end = Math.max(DAY_HOURS, Math.ceil(extent(stays.map((stay) => stay.to))[1]));
  return {
    edges: hourly([0, end + 1], (hour) => hour),
    prices,
    deliveries: prices.map((_, hour) => taken[hour - from] ?? 0),
  };
}

/** Both sides' days over all price scenarios, each planned with hindsight. */
export class Study {
  readonly scenarios: readonly (readonly number[])[];
  /** By scenario, without an option. */
  readonly alceAlone: readonly LoadPlan[];
  readonly aevAlone: readonly Outcome[];
  private readonly loads: LoadDay;
  private readonly fleets: readonly (readonly Stay[])[];
  /** Most strikes lead to the same few deliveries. */
  private readonly fleetPlans = new Map<string, Outcome>();

  constructor(
    private readonly highs: Highs,
    private readonly input: BargainingInput,
  ) {
    this.scenarios = scenariosOf(input.priceScenarios, randomStream(input.seed, 'prices'));
    this.loads = loadDayOf(input);
    this.fleets = fleetsOf(input, this.scenarios.length);
    this.alceAlone = this.scenarios.map((prices) => planLoads(highs, this.loads, prices));
    this.aevAlone = this.scenarios.map((_, scenario) => this.planFleet(scenario, []));
  }

  value(rights: Rights): Valuation {
    const days = this.scenarios.map((prices, scenario) => {
      const { cost, taken } = planLoads(this.highs, this.loads, prices, rights);
      const fleet = this.planFleet(scenario, taken);
      return {
        alceGain: this.alceAlone[scenario].cost - cost,
        aevGain: this.aevAlone[scenario].cost - fleet.cost + rights.strike * sum(taken),
        taken: sum(taken),
        fleet,
      };
    });
    return {
      alceGain: mean(days.map((day) => day.alceGain)),
      aevGain: mean(days.map((day) => day.aevGain)),
      taken: mean(days.map((day) => day.taken)),
      exercised: mean(days.map((day) => Number(day.taken > 0))),
      undeliverable: mean(days.map((day) => Number(sum(day.fleet.undelivered) > 0))),
      proven: days.every((day) => day.fleet.proven),
    };
  }

  /**
   * The highest strike at which the ALCE takes all it can in every scenario; null if it can take nothing. Its cost is
   * concave and piecewise linear in the strike, so the first corner is found exactly by intersecting tangents.
   */
  strikeThreshold(rights: Rights): number | null {
    let threshold = Infinity;
    for (const [scenario, prices] of this.scenarios.entries()) {
      const tangent = (strike: number): { base: number; slope: number } => {
        const { cost, taken } = planLoads(this.highs, this.loads, prices, { ...rights, strike });
        return { base: cost - strike * sum(taken), slope: sum(taken) };
      };
      const eager = tangent(eagerStrike(prices));
      if (eager.slope === 0) return null;
      let other = threshold < Infinity ? tangent(threshold) : { base: this.alceAlone[scenario].cost, slope: 0 };
      while (eager.slope - other.slope > 1e-6 * eager.slope) {
        const corner = (other.base - eager.base) / (eager.slope - other.slope);
        if (corner >= threshold) break;
        other = tangent((threshold = corner));
      }
    }
    return threshold;
  }

  /** The largest option of this shape that each side can honour, however prices may have it taken. */
  largestQuantities(rights: Rights): { alce: number; aev: number } {
    const { highs, scenarios, input } = this;
    const { window, total } = rights;
    const exercises = fullExercises(
      rights,
      scenarios.map((prices) => prices.slice(...window)),
    );
    let [alce, aev] = [Infinity, Infinity];
    for (const exercise of exercises) {
      alce = Math.min(alce, largestIntake(highs, this.loads, window, exercise));
      for (const stays of new Set(this.fleets))
        aev = largestDelivery(highs, stays, input.aev, horizonOf(stays, scenarios[0], window, exercise), aev);
    }
    return { alce: alce * total[1], aev: aev * total[1] };
  }

  private planFleet(scenario: number, taken: readonly number[]): Outcome {
    const key = sum(taken) > 0 ? [scenario, ...taken].join() : String(scenario);
    if (!this.fleetPlans.has(key)) {
      const stays = this.fleets[scenario];
      const horizon = horizonOf(stays, this.scenarios[scenario], this.input.option.window, taken);
      const { cost, undelivered, missingCharge, proven } = planFleet(this.highs, stays, this.input.aev, horizon);
      this.fleetPlans.set(key, { cost, undelivered, missingCharge, proven });
    }
    return this.fleetPlans.get(key)!;
  }
}
