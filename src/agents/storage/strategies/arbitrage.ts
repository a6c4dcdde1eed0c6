// Buys below and sells above what stored energy is worth, allowing for its effect on the price.
import type { Curve } from '../../../market/curve.js';
import { residualForecast, usualOf } from '../../../market/forecast/forecast.js';
import { storedAfter, type StoreLimits } from '../../../market/limits.js';
import { pricingOf, type Stage } from '../../../market/rules.js';
import { sum } from '../../../math/statistics.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { Valuation } from '../body.js';
import type { StorageConfig } from '../schema.js';
import { chainOf, levelOf, withDay, type GapRecord } from './gaps.js';
import { askingAtLeast, keptTo, markedUp } from './orders.js';
import { uncertainBreakEven, worthsByInterval, type Prospect } from './uncertain.js';
import { bestPower, breakEven, machineOf, worthByInterval, type Earnings, type Machine } from './value.js';

/**
 * Its day-ahead schedule holds within this many spreads of the expected price. Most of that spread moves the whole day's
 * level, which is no reason to change what it does in one hour.
 */
const FIRMNESS = 3;

/** Uncertainty is followed this many hours into tomorrow. */
const UNCERTAIN_HOURS = 6;

/** With nothing better to go by, this share of a revision to `priceForecast` is taken to last an hour. */
const LASTING = 0.8;

interface Memory {
  readonly gaps?: GapRecord;
  /** By date, for the published days: its day-ahead positions, and how real time changed them. */
  readonly trades?: Readonly<Record<string, readonly [readonly number[], readonly number[]]>>;
}

type BreakEven = (interval: number, stored: number) => Curve;

// All stores at a node measure the market's depth over the same range.
const depths = new WeakMap<object, Partial<Record<Stage, number[]>>>();

export class Arbitrage implements Valuation {
  /** MW: of all stores together, which it takes to change their trades as it changes its own. */
  private readonly fleet: number;
  private readonly crowd: number;
  private memory: Memory = {};
  private machine!: Machine;
  private start!: { readonly store: StoreLimits; readonly stored: number };
  private schedule?: readonly Curve[];
  private later?: { readonly key: unknown; readonly breakEven?: BreakEven };

  constructor(
    private readonly config: StorageConfig,
    private readonly knowledge: Knowledge,
  ) {
    this.fleet = sum(knowledge.peers.map(({ kind, power }) => (kind === 'storage' ? power! : 0)));
    this.crowd = config.power > 0 ? this.fleet / config.power : 1;
  }

  open(store: StoreLimits, stored: number, memory: unknown): void {
    this.memory = memory ?? {};
    this.machine = machineOf(this.config, this.knowledge.today.day.hours);
    this.start = { store, stored };
    this.schedule = this.later = undefined;
  }

  order(stage: Stage, interval: number, stored: number): Curve {
    const { knowledge } = this;
    if (this.machine.room === 0) return [];
    if (stage === 'day-ahead') return (this.schedule ??= this.planDayAhead())[interval] ?? [];
    const revision = this.revision(interval);
    const key = revision && `${interval} ${revision}`;
    if (!this.later || this.later.key !== key) this.later = { key, breakEven: this.planRealTime(interval, revision) };
    const order = markedUp(
      this.later.breakEven?.(interval, stored) ?? [],
      this.slopes('real-time')[interval],
      knowledge.position('energy', interval),
    );
    return pricingOf(knowledge.rules, stage, 'energy') === 'uniform' ? order : this.asBid(order, stage, interval);
  }

  close(): Memory {
    const { knowledge, memory } = this;
    const { today, dayAhead, realTimePrices } = knowledge;
    const gaps = withDay(memory.gaps, today.day, dayAhead.prices, realTimePrices);
    const changes = dayAhead.powers.map((power, i) => knowledge.position('energy', i) - power);
    const kept = today.history.flatMap(({ date }) =>
      memory.trades?.[date] ? [[date, memory.trades[date]] as const] : [],
    );
    return { gaps, trades: Object.fromEntries([...kept, [today.day.date, [dayAhead.powers, changes]]]) };
  }

  /** By interval: the price's fall for each MW more that is sold. */
  private slopes(stage: Stage): readonly number[] {
    const { today } = this.knowledge;
    const known = depths.get(today.history) ?? {};
    if (known[stage]?.length === today.day.clock.length) return known[stage];
    const effect = today.history.length > 0 && this.fleet > 0 ? residualForecast(today, stage)?.effect : undefined;
    const slopes = today.day.clock.map((_, i) => {
      const [rise, fall] = [-1, 1].map((side) => Math.abs(effect?.(i, (side * this.fleet) / 2) ?? 0));
      // A cliff on one side, such as a shortage, is left to the limits of its orders.
      const move = Math.min(
        rise + fall,
        4 * Math.min(rise, fall) + Math.abs(today.history.at(-1)?.dayAhead[i % today.day.count] ?? 0),
      );
      return move > 1e-9 ? move / this.fleet : 0;
    });
    if (today.history.length > 0) depths.set(today.history, { ...known, [stage]: slopes });
    return slopes;
  }

  /** The prices of its `priceForecast`, if it has one. They are taken to be the prices without its own trades. */
  private given(): number[] | undefined {
    const { priceForecast } = this.config;
    const { knowledge } = this;
    return priceForecast === undefined
      ? undefined
      : knowledge.today.day.clock.map((_, i) => knowledge.forecast(priceForecast, i));
  }

  /** By how much a later stage has revised its `priceForecast` for an interval. */
  private revision(interval: number): number {
    const { priceForecast = 0 } = this.config;
    return this.knowledge.value(priceForecast, interval) - this.knowledge.forecast(priceForecast, interval);
  }

  /** The trades that the published prices already reflect. */
  private usual(which: 0 | 1): readonly number[] {
    const { trades } = this.memory;
    const { today } = this.knowledge;
    const matters = this.slopes('day-ahead').some(Boolean) || this.slopes('real-time').some(Boolean);
    return trades && matters && this.config.priceForecast === undefined
      ? usualOf(today, ({ date }) => trades[date]?.[which])
      : today.day.clock.map(() => 0);
  }

  /** `price` is expected at a power of `usual`, and only its sales beyond `position` gain from a higher one. */
  private earnings(price: number, slope: number, usual: number, position: number): Earnings {
    return { price: price + slope * (this.crowd * usual + position), slope: slope * (this.crowd + 1) };
  }

  private asBid(order: Curve, stage: Stage, interval: number): Curve {
    const prices = residualForecast(this.knowledge.today, stage);
    const least = this.given()?.[interval] ?? (prices && prices.expected[interval] - prices.spread[interval]);
    return least === undefined ? order : askingAtLeast(order, least - 0.01);
  }

  /** One schedule for the day, each order starting from the charge that the earlier ones leave. */
  private planDayAhead(): Curve[] {
    const { knowledge, machine } = this;
    const given = this.given();
    const prices = residualForecast(knowledge.today);
    const expected = given ?? prices?.expected;
    if (!expected) return [];
    const [slopes, usual] = [this.slopes('day-ahead'), this.usual(0)];
    const earnings = expected.map((price, i) => this.earnings(price, slopes[i], usual[i], 0));
    const worths = worthByInterval(machine, earnings);
    const asBid = pricingOf(knowledge.rules, 'day-ahead', 'energy') === 'pay-as-bid';
    let level = this.start.stored;
    return knowledge.today.day.times.map((_, i) => {
      const even = breakEven(machine, worths[i], level);
      const planned = bestPower(even, earnings[i]);
      level = storedAfter(this.start.store, level, planned, machine.hours);
      const price = expected[i] - slopes[i] * this.crowd * (planned - usual[i]);
      const margin = 1e-6 + (given ? 0 : FIRMNESS * prices!.spread[i]);
      const order = keptTo(markedUp(even, slopes[i], 0), planned, price, margin);
      return asBid ? askingAtLeast(order, price - margin / FIRMNESS) : order;
    });
  }

  private planRealTime(now: number, revision: number): BreakEven | undefined {
    const { knowledge, machine } = this;
    const { today, dayAhead } = knowledge;
    const { count, hours, clock } = today.day;
    const prices = residualForecast(today, 'real-time');
    const lasting = prices?.persistence || LASTING ** hours;
    const given = this.given()?.map((price, i) => price + (i < now ? 0 : revision * lasting ** (i - now)));
    const loss = 1 - this.config.chargeEfficiency * this.config.dischargeEfficiency;
    const chain = given ? undefined : chainOf(this.memory.gaps, loss);
    const expected = given ?? (chain ? residualForecast(today) : prices)?.expected;
    if (!expected) return undefined;
    const [slopes, sold, changed] = [this.slopes('real-time'), this.usual(0), this.usual(1)];
    const earningsAt = (price: number, i: number): Earnings => {
      const position = i < count ? dayAhead.powers[i] : 0;
      return this.earnings(price, slopes[i], given ? 0 : (i < count ? position : sold[i]) + changed[i], position);
    };
    const worths = worthByInterval(machine, expected.map(earningsAt));
    if (!chain) return (interval, stored) => breakEven(machine, worths[interval], stored);

    const level = levelOf(dayAhead.prices);
    const end = Math.min(clock.length, count + Math.round(UNCERTAIN_HOURS / hours));
    const prospects = expected.slice(0, end).map((price, i): Prospect => {
      const states = chain.gaps.map((gap) => price + level * gap);
      return {
        prices: states,
        earnings: states.map((state) => earningsAt(state, i)),
        chances: chain.chances(clock[i]),
      };
    });
    const uncertain = worthsByInterval(machine, prospects, worths[end - 1]);
    return (interval, stored) => uncertainBreakEven(machine, prospects[interval], uncertain[interval], stored);
  }
}
