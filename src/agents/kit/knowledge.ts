import type { Day } from '../../market/calendar.js';
import type { Contract } from '../../market/contracts.js';
import type {
  Award,
  Delivery,
  Happening,
  Mail,
  Open,
  Operation,
  Prices,
  Reveal,
  Statement,
} from '../../market/messages.js';
import type { Quantity } from '../../market/settings/quantity.js';
import type { MarketRules, Product } from '../../market/rules.js';
import type { DayReview, Today } from '../../market/strategy.js';
import { randomStream, type Random } from '../../math/random.js';

/** What is public about an agent. */
export interface Peer {
  readonly id: string;
  readonly kind: string;
  /** The name of its strategy, where that is a built-in one. */
  readonly strategy?: string;
  /** A store's MW. */
  readonly power?: number;
}

export interface Setting {
  readonly id: string;
  readonly seed: string;
  readonly rules: MarketRules;
  /** All agents, in id order, and then the firms that have a strategy. */
  readonly peers: readonly Peer[];
  /** By slot: the key of each of its series, and the name under which that is revealed. */
  readonly series: readonly { readonly key: string; readonly name: string }[];
}

const NONE: readonly never[] = [];
const NOT_CLEARED = { prices: NONE, powers: NONE };

/** All that an agent has been told today. Its physics and its built-in strategies read it; only messages change it. */
export class Knowledge {
  readonly id: string;
  readonly rules: MarketRules;
  readonly peers: readonly Peer[];
  day!: Day;
  expectedDemand: readonly number[] = NONE;
  dayAhead: DayReview['dayAhead'] = NOT_CLEARED;
  /** Real-time energy prices so far. An agent whose orders stand learns them at the day's end. */
  realTimePrices: Prices = NONE;
  /** How the ISO ran its plant, known at the day's end. */
  operation?: Operation;
  supportReference?: number;
  /** The MW that it has told the ISO to expect of it today. */
  declaredLoad?: readonly number[];
  /** Signed today. */
  contracts: readonly Contract[] = NONE;
  /** The last thing that befell it today. */
  happening?: Happening;

  private opened!: Open;
  private latestToday?: Today;
  private expectedVariableOutput?: readonly number[];
  private byKey?: Today['forecasts'];
  /** The real-time prices of the intervals in which it was asked. */
  private seen?: Prices;
  private readonly forecasts: (readonly number[])[] = [];
  private readonly latest: (readonly number[])[] = [];
  private energy: readonly number[] = NONE;
  private others?: Map<Product, { powers: number[]; prices: (number | null)[] }>;
  private calls?: Record<Contract['product'], number[]>;

  constructor(private readonly setting: Setting) {
    this.id = setting.id;
    this.rules = setting.rules;
    this.peers = setting.peers;
  }

  /** Made only when asked for, and made anew as the day goes on: a user's strategy may hold a frozen one. */
  get today(): Today {
    const { id, day, rules, opened, expectedDemand, dayAhead } = this;
    return (this.latestToday ??= {
      agent: id,
      day,
      priceFloor: rules.priceFloor,
      priceCap: rules.priceCap,
      forecasts: (this.byKey ??= this.forecastsByKey()),
      history: opened.history,
      hedges: opened.hedges,
      expectedDemand: expectedDemand === NONE ? undefined : expectedDemand,
      expectedVariableOutput: this.expectedVariableOutput,
      dayAheadPrices: dayAhead.prices === NONE ? undefined : dayAhead.prices,
      realTimePrices: this.seen,
    });
  }

  private forecastsByKey(): Today['forecasts'] {
    const forecasts: Record<string, readonly number[]> = {};
    this.setting.series.forEach(({ key }, slot) => (forecasts[key] = this.forecasts[slot]));
    return forecasts;
  }

  /** The best knowledge so far. Intervals past the day's count are tomorrow's. */
  value(quantity: Quantity, interval: number): number {
    return typeof quantity === 'number' ? quantity : this.latest[quantity.slot][interval];
  }

  /** What was expected a day ahead. */
  forecast(quantity: Quantity, interval: number): number {
    return typeof quantity === 'number' ? quantity : this.forecasts[quantity.slot][interval];
  }

  /** MW sold in the latest auction of a product for an interval. */
  position(product: Product, interval: number): number {
    if (product === 'energy') return interval < this.energy.length ? this.energy[interval] : 0;
    return this.others?.get(product)?.powers[interval] ?? 0;
  }

  /** The price in the latest auction of a product other than energy, if it took part. */
  price(product: Product, interval: number): number | null {
    return this.others?.get(product)?.prices[interval] ?? null;
  }

  /** MW called under today's contracts: positive for their seller, negative for their buyer. */
  exercised(product: Contract['product'], interval: number): number {
    return this.calls?.[product][interval] ?? 0;
  }

  /** A random stream of its own for today. */
  stream(purpose: string): Random {
    return randomStream(this.setting.seed, 'agent', this.id, purpose, this.day.date);
  }

  noteReveal({ series, interval, values }: Reveal): void {
    const { forecasts, latest } = this;
    const slots = this.setting.series;
    for (let slot = 0; slot < slots.length; slot++) {
      if (slots[slot].name !== series) continue;
      if (interval === undefined) latest[slot] = forecasts[slot] = values;
      else {
        // Forecasts are shared between agents, so the first correction copies them.
        const own = latest[slot] === forecasts[slot] ? forecasts[slot].slice() : (latest[slot] as number[]);
        own[interval] = values[0];
        latest[slot] = own;
      }
    }
  }

  noteOpen(message: Open): void {
    this.opened = message;
    this.day = message.day;
    this.supportReference = message.supportReference;
    this.dayAhead = NOT_CLEARED;
    this.energy = this.realTimePrices = this.contracts = this.expectedDemand = NONE;
    this.latestToday = this.byKey = this.seen = this.others = this.calls = this.happening = undefined;
    this.expectedVariableOutput = undefined;
  }

  noteDemand(expectedDemand: readonly number[], expectedVariableOutput?: readonly number[]): void {
    this.expectedVariableOutput = expectedVariableOutput;
    this.expectedDemand = expectedDemand;
    this.latestToday = undefined;
  }

  noteAward({ stage, product, interval, prices, powers }: Award): void {
    if (product !== 'energy') {
      const held = (this.others ??= new Map()).get(product) ?? { powers: [], prices: [] };
      powers.forEach((power, i) => (held.powers[interval + i] = power));
      prices.forEach((price, i) => (held.prices[interval + i] = price));
      this.others.set(product, held);
    } else if (stage === 'day-ahead') {
      this.dayAhead = { prices, powers };
      this.energy = powers;
      this.latestToday = undefined;
    } else {
      if (this.energy === this.dayAhead.powers) this.energy = this.energy.slice();
      (this.energy as number[])[interval] = powers[0];
      if (stage !== 'real-time') return;
      const known = this.realTimePrices === NONE ? this.energy.map(() => null) : this.realTimePrices;
      this.seen = this.realTimePrices = known.with(interval, prices[0]);
      this.latestToday = undefined;
    }
  }

  noteMail(mail: Mail): void {
    if (mail.type === 'signed') this.contracts = [...this.contracts, mail.contract];
    if (mail.type !== 'exercised') return;
    const { product, seller } = mail.contract;
    const called = (this.calls ??= { energy: [], 'demand-response': [] })[product];
    called[mail.interval] = (called[mail.interval] ?? 0) + (seller === this.id ? mail.power : -mail.power);
  }

  /** Follows the `exercised` mail of the calls that it settles. */
  noteDelivery({ interval, power }: Delivery): void {
    this.calls!['demand-response'][interval] = power;
  }

  noteStatement({ prices, powers, operation }: Statement): void {
    this.operation = operation;
    this.realTimePrices = prices;
    this.energy = powers;
  }
}
