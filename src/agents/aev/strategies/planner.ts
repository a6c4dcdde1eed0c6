import { buy, type Curve } from '../../../market/curve.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import type { View } from '../../../market/strategy.js';
import type { Highs } from '../../../math/solver.js';
import { extent, sum } from '../../../math/statistics.js';
import { largestDelivery, planFleet } from '../../../theory/option-bargaining/fleet/plan.js';
import { QUICK } from '../../../theory/option-bargaining/fleet/search.js';
import type { Horizon } from '../../../theory/option-bargaining/horizon.js';
import type { Stay } from '../../../theory/option-bargaining/fleet/stays.js';
import type { Knowledge } from '../../kit/knowledge.js';
import { intervalOf } from '../../flexible-load/clock.js';
import { meanPrice, pricesAhead } from '../../forecasting/price-paths.js';
import { ranking, shift, take } from '../../flexible-load/allocation.js';
import { LoadOutlook } from '../../flexible-load/outlook.js';
import { atLeast, bidOf, type Step } from '../../flexible-load/bids.js';
import type { AevFacts } from '../body.js';
import { charging, discharging, dispatch } from '../dispatch.js';
import { limitsOf } from '../limits.js';
import type { AevConfig } from '../schema.js';
import { spreadCharging } from './charging.js';
import { poolsOf, type Pool } from './pools.js';

// Per MWh and hour of delay: of plans that cost the same, the one that charges first is the safest.
const IMPATIENCE = 1e-4;

/** The MW to deliver in each of the day's intervals, as seen with the prices expected once `interval` is reached. */
export type Deliveries = (interval: number, expected: readonly number[]) => readonly number[];

/** Plans a fleet during one day of a run. */
export class Planner {
  private dayFleet: Stay[] | undefined;
  private dayAheadBids: Curve[] | undefined;
  private outlook!: LoadOutlook;

  constructor(
    private readonly highs: Highs,
    private readonly config: AevConfig,
    private readonly knowledge: Knowledge,
    private readonly pools: number,
  ) {}

  /**
   * The cost of the coming day if it is planned at `planned` prices and paid at `paid` ones. What it cannot deliver, it
   * buys.
   */
  costOf(own: AevFacts, deliveries: readonly number[], planned: readonly number[], paid: readonly number[]): number {
    const stays = this.fleetOf(own);
    const horizon = this.horizonOf(stays, 0, planned, deliveries);
    const { cost, drawn, undelivered } = planFleet(this.highs, stays, this.config, horizon, QUICK);
    const { prices } = this.horizonOf(stays, 0, paid, deliveries);
    return cost + sum(prices.map((price, i) => drawn[i] * (price - horizon.prices[i]) + undelivered[i] * price));
  }

  /** The greatest multiple of each of some deliveries that the coming day's vehicles can make, and still leave so charged. */
  capacityFor(own: AevFacts, deliveries: readonly (readonly number[])[], charge: 'required' | 'desired'): number {
    const stays = this.fleetOf(own).map((stay) => ({ ...stay, required: stay[charge] }));
    const dayAhead = pricesAhead(this.knowledge, 'day-ahead');
    return deliveries.reduce(
      (limit, due) => largestDelivery(this.highs, stays, this.config, this.horizonOf(stays, 0, dayAhead, due), limit),
      Infinity,
    );
  }

  order({ stage, product, interval, truthful, position, own }: View<AevFacts>, deliveries: Deliveries): Curve {
    if (product !== 'energy') return truthful;
    if (stage === 'real-time') return this.replan(own, interval, deliveries);
    if (stage === 'intermediate') return take(-position, this.knowledge.rules);
    return (this.dayAheadBids ??= this.planDay(own, deliveries))[interval];
  }

  private fleetOf({ parked, expected }: AevFacts): Stay[] {
    return (this.dayFleet ??= [parked, expected]
      .flatMap((stays) => poolsOf(stays, 0, this.pools))
      .map((pool) => pool.stay));
  }

  /** The given interval, the rest of its hour, and then whole hours for as long as anything happens. */
  private horizonOf(
    stays: readonly Stay[],
    interval: number,
    prices: readonly number[],
    due: readonly number[],
  ): Horizon {
    const { day } = this.knowledge.today;
    const lastDue = (due.findLastIndex((power) => power > 0) + 1) * day.hours;
    const end = Math.max(lastDue, extent(stays.map((stay) => stay.to))[1]);
    const edges = [interval * day.hours, (interval + 1) * day.hours];
    while (edges.at(-1)! < end) edges.push(Math.floor(edges.at(-1)! + 1e-9) + 1);
    const periods = edges.slice(1).map((to, i) => [edges[i], to]);
    return {
      edges,
      prices: periods.map(([from, to]) => meanPrice(prices, day, from, to) + IMPATIENCE * (from - edges[0])),
      deliveries: periods.map(([from, to]) => day.hours * sum(due.slice(intervalOf(day, from), intervalOf(day, to)))),
    };
  }

  /** Only charging is bought a day ahead: deliveries are settled in real time, so selling them early would be a bet. */
  private planDay(own: AevFacts, deliveries: Deliveries): Curve[] {
    const { config, knowledge } = this;
    const { day } = knowledge.today;
    const stays = this.fleetOf(own);
    const expected = pricesAhead(knowledge, 'day-ahead');
    const horizon = this.horizonOf(stays, 0, expected, deliveries(0, expected));
    const size = Math.min(config.sitePower ?? Infinity, sum(stays.map((stay) => stay.count * stay.chargePower)));
    this.outlook = new LoadOutlook(knowledge, size);
    const { energy } = planFleet(this.highs, stays, config, horizon, QUICK);
    const plan = spreadCharging(stays, energy, config, horizon, day, this.outlook.dayAheadCost());
    const limit = this.outlook.dayAheadLimit();
    return day.times.map((_, i) => {
      const period = horizon.edges.findLastIndex((edge) => intervalOf(day, edge) <= i);
      const steps = period < horizon.prices.length ? plan.spread.planned(period) : [];
      return bidOf(
        steps.map(({ power, price }) => ({ power, price: limit(i, price) })),
        knowledge.rules,
      );
    });
  }

  private replan(own: AevFacts, interval: number, deliveries: Deliveries): Curve {
    if (own.parked.length === 0) return [];
    const { config, knowledge } = this;
    const { day } = knowledge.today;
    const now = interval * day.hours;
    const expected = pricesAhead(knowledge, 'real-time');
    const due = deliveries(interval + 1, expected).with(interval, Math.max(0, knowledge.exercised('energy', interval)));
    // Unless they share a limit, a delivery or an effect on the price, vehicles need no pooling and those still to come do not matter.
    const tied = config.sitePower !== undefined || !this.outlook.takesPrices || sum(due.slice(interval)) > 0;
    const spreads = !this.outlook.takesPrices && due[interval] === 0;
    const coming = tied ? own.expected.filter((stay) => intervalOf(day, stay.from) > interval) : [];
    const here = poolsOf(own.parked, now, tied ? this.pools : Infinity);
    const stays = [...here, ...poolsOf(coming, now, this.pools)].map((pool) => pool.stay);
    const horizon = this.horizonOf(stays, interval, expected, due);
    const { energy } = planFleet(this.highs, stays, config, horizon, QUICK);
    const bought = knowledge.dayAhead.powers.map((power) => -power);
    const plan = spreads
      ? spreadCharging(stays, energy, config, horizon, day, this.outlook.realTimeCost(bought))
      : undefined;

    const worth = config.chargeEfficiency * (config.tariff + config.underchargePenalty);
    const powers = own.parked.map(() => 0);
    here.forEach((pool, i) => {
      const shares = this.share(
        pool,
        own.parked,
        plan?.first[i] ?? energy[i][0] / day.hours,
        now,
        expected[interval] < worth,
      );
      pool.members.forEach((member, n) => (powers[member] = shares[n]));
    });
    if (here.length < powers.length) this.makeUp(powers, own.parked, due[interval], now);
    own.prefer(powers);
    if (plan) {
      const steps = this.outlook.realTimeSteps(plan.spread.steps(0), interval, Math.max(0, bought[interval]));
      return bidOf(this.withPressing(steps, own.parked, now, worth), knowledge.rules);
    }
    const net = sum(powers);
    if (Math.abs(net) <= NEGLIGIBLE) return [];
    // Above both the dearest price still to come and what the charge earns, whatever can wait had better.
    return net > 0 ? buy(net, Math.max(worth, ...horizon.prices)) : take(net, knowledge.rules);
  }

  /** Pools hide the vehicles whose desired charge cannot wait. That is bid for at no less than it is `worth`. */
  private withPressing(steps: readonly Step[], parked: readonly Stay[], now: number, worth: number): Step[] {
    const stays = parked.map((stay) => ({ ...stay, required: stay.desired }));
    const power = charging(limitsOf(stays, this.config, now, this.knowledge.today.day.hours).least);
    return atLeast(steps, { power, price: worth });
  }

  /** Where a pool's members cannot feed back all that was planned for it, any vehicle that is not charging helps out. */
  private makeUp(powers: number[], parked: readonly Stay[], due: number, now: number): void {
    const missing = due - discharging(powers);
    if (missing <= NEGLIGIBLE) return;
    const { least } = limitsOf(parked, this.config, now, this.knowledge.today.day.hours);
    const fullest = ranking(parked.map((stay) => stay.desired - stay.stored));
    shift(powers, fullest, -missing, (i) => (powers[i] > 0 ? powers[i] : least[i]));
  }

  /** A pool's plan does not see which members leave early. If `worthIt`, they get their desired charge regardless. */
  private share({ members }: Pool, parked: readonly Stay[], power: number, now: number, worthIt: boolean): number[] {
    if (members.length === 1) return [power];
    const stays = members.map((i) =>
      worthIt && power >= 0 ? { ...parked[i], required: parked[i].desired } : parked[i],
    );
    const limits = limitsOf(stays, { ...this.config, sitePower: undefined }, now, this.knowledge.today.day.hours);
    const pressing = charging(limits.least);
    const net = power >= 0 ? Math.max(power, pressing) : Math.max(power + pressing, sum(limits.least));
    return dispatch(stays, limits, net, { mayFeed: Infinity });
  }
}
