// What a flexible load expects its energy to cost, once it and its like have moved the price.
import { priceFor } from '../../market/curve.js';
import { forecast } from '../../market/forecast/forecast.js';
import { clamp, mean } from '../../math/statistics.js';
import { pricesAhead } from '../forecasting/price-paths.js';
import type { Knowledge } from '../kit/knowledge.js';

/** The effect on the price is read at these shares of the load's greatest power, and is straight in between. */
const SHARES = [-1, -1 / 4, -1 / 16, 0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1];

/** A day-ahead bid is this many standard deviations above what the energy should cost elsewhere. */
const MARGIN = 2;

/** The price of a further MW in an interval of today or tomorrow, when the load already takes `power` MW there. */
export type MarginalCost = (interval: number, power: number) => number;

/** Lasts a day. It takes each of the market's other price-led loads to be of its own size, and to do as it does. */
export class LoadOutlook {
  /** How many such loads there are, and its own place among them. */
  readonly crowd: number;
  readonly place: number;
  private readonly rises: readonly (readonly number[])[];

  /** `size` is the most MW that it can move. */
  constructor(
    private readonly knowledge: Knowledge,
    size: number,
  ) {
    const { today, peers, id } = knowledge;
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
    this.rises = today.day.times.map((_, i) =>
      SHARES.flatMap((share) => {
        const all = share * size * this.crowd;
        return [effect ? effect(i, -all) : slope * all, share * size];
      }),
    );
  }

  /** Whether its load is too small to move any price. */
  get takesPrices(): boolean {
    return this.rises.every((curve) => curve[0] === curve.at(-2));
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
    return (i, power) => expected[i % expected.length] + this.rise(i, power - bought[i % bought.length]);
  }

  /** By interval: its day-ahead limit for energy that should cost `worth` elsewhere. Knowing no price, it pays any. */
  dayAheadLimit(): (interval: number, worth: number) => number {
    const { today, rules } = this.knowledge;
    const later = forecast(today, 'real-time');
    if (!later) return () => rules.priceCap;
    // What it does not buy now, it can still buy for the same interval in real time.
    return (i, worth) =>
      clamp(Math.max(worth, later.expected[i]) + MARGIN * later.spread[i], rules.priceFloor, rules.priceCap);
  }

  private rise(interval: number, power: number): number {
    return priceFor(this.rises[interval % this.rises.length], power);
  }
}
