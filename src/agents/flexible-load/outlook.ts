// What a flexible load expects its energy to cost, once it and its like have moved the price.
import { priceFor } from '../../market/curve.js';
import { forecast } from '../../market/forecast/forecast.js';
import type { PastDay } from '../../market/messages.js';
import { pricingOf } from '../../market/rules.js';
import { clamp, mean, sum } from '../../math/statistics.js';
import { pricesAhead } from '../forecasting/price-paths.js';
import type { Knowledge } from '../kit/knowledge.js';
import { raised, type Step } from './bids.js';

/** The effect on the price is read at these shares of the load's greatest power, and is straight in between. */
const SHARES = [-1, -1 / 4, -1 / 16, 0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1];

/** A day-ahead bid is this many standard deviations above what the energy should cost elsewhere. */
const MARGIN = 2;

/** Per MWh, for keeping to its plan. A bid at just the price may go unfilled until the load can wait no more. */
const STEADINESS = 1e-3;

/** The price of a further MW in an interval of today or tomorrow, when the load already takes `power` MW there. */
export type MarginalCost = (interval: number, power: number) => number;

/**
 * What ramps add to the price for each MW that is taken in one interval and not in its neighbours. The curves do not
 * show it, so it is read from how far the price left them where the volume bent.
 */
function stiffnessIn(history: readonly PastDay[]): number {
  const points = history.flatMap(({ curves, dayAhead, dayAheadVolume: volume }) =>
    dayAhead.slice(1, -1).flatMap((price, before) => {
      const curve = curves?.dayAhead[before + 1];
      if (price === null || !curve?.length) return [];
      const crossing = priceFor(curve, 0);
      // A spike counts for no more than the price itself.
      const most = Math.min(Math.abs(crossing), Math.abs(price));
      const bend = volume[before + 1] - (volume[before] + volume[before + 2]) / 2;
      return { bend, excess: clamp(price - crossing, -most, most) };
    }),
  );
  const squares = sum(points.map(({ bend }) => bend ** 2));
  const slope = squares > 1e-9 ? sum(points.map(({ bend, excess }) => bend * excess)) / squares : 0;
  const error = Math.sqrt(mean(points.map(({ bend, excess }) => (excess - slope * bend) ** 2)) / squares);
  return slope > Math.max(1e-9, 2 * error) ? slope : 0;
}

/** Lasts a day. It takes each of the market's other price-led loads to be of its own size, and to do as it does. */
export class LoadOutlook {
  /** How many such loads there are, and its own place among them. */
  readonly crowd: number;
  readonly place: number;
  private readonly rises: readonly (readonly number[])[];
  private readonly asBid: boolean;

  /** `size` is the most MW that it can move. */
  constructor(
    private readonly knowledge: Knowledge,
    size: number,
  ) {
    const { today, peers, id, rules } = knowledge;
    this.asBid = pricingOf(rules, 'day-ahead', 'energy') === 'pay-as-bid';
    const like = peers.filter(
      ({ kind, strategy = '' }) => ['alce', 'aev'].includes(kind) && ['cheapest', 'bargain'].includes(strategy),
    );
    this.crowd = Math.max(1, like.length);
    this.place = Math.max(
      0,
      like.findIndex((peer) => peer.id === id),
    );
    const effect = today.history.some(({ curves }) => curves) ? forecast(today)?.effect : undefined;
    // Until curves are published, a price that no wider market holds is taken to rise in proportion to demand.
    const held = peers.some(({ kind }) => kind === 'grid');
    const level = mean(pricesAhead(knowledge, 'day-ahead').map(Math.abs)) || 1;
    const slope = held ? 0 : level / (mean(knowledge.expectedDemand) || 1);
    // Paid as bid, the published price is a mean, and is never where the curves cross.
    const stiffness = this.asBid ? 0 : stiffnessIn(today.history);
    this.rises = today.day.times.map((_, i) =>
      SHARES.flatMap((share) => {
        const all = share * size * this.crowd;
        return [(effect ? effect(i, -all) : slope * all) + stiffness * all, share * size];
      }),
    );
  }

  /** Whether each interval has one price, whatever it takes. */
  get takesPrices(): boolean {
    return !this.asBid && this.rises.every((curve) => curve[0] === curve.at(-2));
  }

  /**
   * The expected prices hold the load of recent days already. Adding today's on top counts what a higher price costs
   * on all that is bought, and keeps the crowd from swinging between hours from day to day.
   */
  dayAheadCost(): MarginalCost {
    const expected = pricesAhead(this.knowledge, 'day-ahead');
    return (i, power) => expected[i % expected.length] + this.rise(i, power);
  }

  /** Only a change from the MW `bought` a day ahead moves the price. Tomorrow's purchase is taken to be like today's. */
  realTimeCost(bought: readonly number[]): MarginalCost {
    const expected = pricesAhead(this.knowledge, 'real-time');
    const advantages = this.advantages();
    return (i, power) =>
      expected[i % expected.length] +
      this.rise(i, power - bought[i % bought.length]) -
      (i >= bought.length || power < bought[i] ? advantages[i % advantages.length] : 0);
  }

  /** Its real-time bid for steps that are worth so much elsewhere. What it sells back loses its advantage. */
  realTimeSteps(steps: readonly Step[], interval: number, bought: number): readonly Step[] {
    const advantage = this.advantages()[interval];
    return raised(steps, bought, (price) => price + advantage);
  }

  /** By interval: its day-ahead limit for energy that should cost `worth` elsewhere. Knowing no price, it pays any. */
  dayAheadLimit(): (interval: number, worth: number) => number {
    const { today, rules } = this.knowledge;
    const later = forecast(today, 'real-time');
    if (!later) return () => rules.priceCap;
    const advantages = this.advantages();
    // What it does not buy now, it can still buy for the same interval in real time.
    return (i, worth) =>
      clamp(
        Math.max(worth, later.expected[i]) + advantages[i] + MARGIN * later.spread[i],
        rules.priceFloor,
        rules.priceCap,
      );
  }

  /**
   * By interval: what it gains by holding energy from the day-ahead market. Paid as bid, that costs the mean of the
   * offers, although orders clear at the dearest.
   */
  private advantages(): number[] {
    const { clock, count } = this.knowledge.today.day;
    const least = clock.map((_, i) => (i < count ? STEADINESS : 0));
    if (!this.asBid) return least;
    const ahead = pricesAhead(this.knowledge, 'day-ahead');
    return pricesAhead(this.knowledge, 'real-time').map((price, i) => Math.max(least[i], price - ahead[i]));
  }

  private rise(interval: number, power: number): number {
    return priceFor(this.rises[interval % this.rises.length], power);
  }
}
