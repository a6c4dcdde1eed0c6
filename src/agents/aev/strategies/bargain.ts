import { z } from 'zod';
import type { Contract } from '../../../market/contracts.js';
import type { Published } from '../../../market/forecast/past.js';
import type { Mail, Post } from '../../../market/messages.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import { loadSolver } from '../../../math/solver.js';
import { mean, sum } from '../../../math/statistics.js';
import { TRACE } from '../../../theory/option-bargaining/fleet/search.js';
import {
  fullExercises,
  hourly,
  peakedExercise,
  resized,
  type Rights,
} from '../../../theory/option-bargaining/option.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import {
  addPowers,
  allowsDelivery,
  BARGAIN,
  byInterval,
  exerciseOn,
  HeldOption,
  holdersGain,
  letters,
  termsOf,
  valuationDays,
} from '../../bargaining/delivery-option.js';
import { pastPaths, type PastPath } from '../../forecasting/price-paths.js';
import { isTrusted } from '../../bargaining/trust.js';
import type { AevFacts } from '../body.js';
import type { AevConfig } from '../schema.js';
import { pools } from './cheapest.js';
import { Planner } from './planner.js';

const schema = z
  .strictObject({
    name: z.literal(BARGAIN),
    offeredShare: z
      .number()
      .positive()
      .max(1)
      .default(1)
      .describe('The share of what its expected vehicles could deliver that it will promise'),
    valuationDays,
    pools,
  })
  .describe('As `cheapest`, and sells options to the ALCEs that ask');

type Settings = z.output<typeof schema>;

// The parts of an option that it tries in turn, where the whole does not go with those already sold.
const PARTS = [1, 0.5, 0.25];

interface Sale {
  readonly rights: Rights;
  /** Past prices at the buyer's node. */
  readonly paths: readonly PastPath[];
}

interface Sold extends Sale {
  readonly option: HeldOption;
  /** By interval: how far the buyer's price has tended to lie above its own. */
  readonly spread: readonly number[];
}

interface Offer extends Sale {
  readonly to: string;
  readonly gain: number;
  readonly surplus: number;
  /** Of all that the fleet could deliver under an option of this shape. */
  readonly share: number;
  /** On each past day, with this option and those already sold. */
  readonly costs: readonly number[];
}

/** One day's talks, with one ALCE at a time. */
class Seller {
  private readonly sold: Sold[] = [];
  /** Each option takes a share of the fleet, and the shares add up to at most 1. */
  private unsold: number;
  private costs: readonly number[] | undefined;
  private offer: Offer | undefined;

  constructor(
    private readonly settings: Settings,
    readonly planner: Planner,
    private readonly knowledge: Knowledge,
    private readonly onNetwork: boolean,
  ) {
    this.unsold = settings.offeredShare;
  }

  read(mail: Mail, own: AevFacts, contracting: boolean): Post[] {
    for (const { option } of this.sold) option.note(mail);
    const decline = (to: string): Post[] => [{ type: 'letter', to, topic: 'decline', body: null }];
    if (mail.type === 'proposed') {
      const { id, buyer, seller } = mail.contract;
      if (contracting && this.sign(mail.contract)) return [{ type: 'accept', contract: id }];
      return decline(buyer === this.knowledge.id ? seller : buyer);
    }
    if (mail.type !== 'letter' || mail.topic !== 'request') return [];
    const request = letters.request.safeParse(mail.body);
    this.offer = contracting && request.success ? this.offerFor(mail.from, request.data, own) : undefined;
    if (!this.offer) return decline(mail.from);
    const body = { quantity: this.offer.rights.total[1], gain: this.offer.gain };
    return [{ type: 'letter', to: mail.from, topic: 'offer', body }];
  }

  /** The MW that it expects to deliver in each of the day's intervals, given the prices that it expects at its own node. */
  deliveries(interval: number, expected: readonly number[]): number[] {
    const calls = this.sold.map(({ option, spread }) =>
      option.outlook(
        interval,
        expected.map((price, i) => price + spread[i]),
      ),
    );
    return addPowers(this.knowledge.today.day, calls);
  }

  private pathsOf(history: readonly Published[]): PastPath[] {
    return pastPaths(history, this.knowledge.today.day, this.settings.valuationDays);
  }

  /** The most that it can honour, or the most that costs no owner any desired charge, whichever has more surplus. */
  private offerFor(to: string, request: z.output<typeof letters.request>, own: AevFacts): Offer | undefined {
    const { day, history } = this.knowledge.today;
    const { published: told = history, ...wanted } = request;
    const trusted = isTrusted(this.knowledge, to, BARGAIN);
    // It pays the price at the buyer's node, whose past it knows only from the buyer.
    if (!trusted && this.onNetwork) return undefined;
    const published = trusted ? told : history;
    if (history.length === 0 || published.length !== history.length || !allowsDelivery(this.knowledge.rules))
      return undefined;
    if (this.unsold < 1e-6 || wanted.window[1] > day.count * day.hours) return undefined;
    const calls = fullExercises(wanted).map((amounts) => byInterval(wanted, day, amounts));
    const [capacity, spare] = (['required', 'desired'] as const).map((charge) =>
      this.planner.capacityFor(own, calls, charge),
    );
    const multiples = new Set([capacity, Math.min(capacity, spare)].map((most) => Math.min(1, most * this.unsold)));
    const paths = this.pathsOf(published);
    const offers = [...multiples]
      .filter((multiple) => multiple * wanted.total[1] > NEGLIGIBLE)
      .flatMap((multiple) => {
        const rights = this.besideSold(resized(wanted, multiple * wanted.total[1]), own);
        if (!rights) return [];
        const share = rights.total[1] / wanted.total[1] / capacity;
        return [{ to, rights, paths, share, ...this.value({ rights, paths }, own, trusted) }];
      });
    return offers.sort((a, b) => b.surplus - a.surplus)[0];
  }

  /**
   * As much of an option as it can honour beside those already sold. Shares alone do not see that a vehicle which
   * delivers under one cannot recharge in that hour for another.
   */
  private besideSold(rights: Rights, own: AevFacts): Rights | undefined {
    const { day } = this.knowledge.today;
    if (this.sold.length === 0) return rights;
    for (const part of PARTS) {
      const smaller = resized(rights, part * rights.total[1]);
      const options = [...this.sold.map((sale) => sale.rights), smaller];
      const calls = hourly([0, Math.ceil(day.count * day.hours)], (peak) => peak)
        .map((peak) => options.map((option) => byInterval(option, day, peakedExercise(option, peak))))
        // Options that are all called in the same hours are covered by their shares.
        .filter((each) => each.some((powers) => powers.some((power, i) => power > 0 !== each[0][i] > 0)))
        .map((each) => addPowers(day, each));
      const distinct = [...new Map(calls.map((powers) => [powers.join(), powers])).values()];
      if (this.planner.capacityFor(own, distinct, 'required') >= 1 - TRACE) return smaller;
    }
    return undefined;
  }

  /**
   * It cannot see the ALCE's mind, but the stopping rule and the prices are public: equations 22 to 25. A buyer that may
   * not follow that rule is taken to call, on each past day, in the way that costs the fleet most, or not at all.
   */
  private value(asked: Sale, own: AevFacts, trusted: boolean): Pick<Offer, 'costs' | 'gain' | 'surplus'> {
    const { day, history } = this.knowledge.today;
    const costsWith = (sales: readonly Sale[], call?: number[]): number[] =>
      this.pathsOf(history).map(({ dayAhead, realTime }, past) => {
        const calls = sales.map((sale) => (sale === asked && call) || exerciseOn(sale.paths[past], sale.rights, day));
        // It pays the buyer's price for a delivery, and earns its own.
        const receipts = sales.flatMap(({ rights, paths }, n) =>
          calls[n].map((power, i) => power * day.hours * (rights.strike - (paths[past].realTime[i] - realTime[i]))),
        );
        return this.planner.costOf(own, addPowers(day, calls), dayAhead, realTime) - sum(receipts);
      });
    const costs = costsWith([...this.sold, asked]);
    const before = (this.costs ??= costsWith([]));
    const otherwise = (): number[][] =>
      fullExercises(asked.rights).map((amounts) =>
        costsWith([...this.sold, asked], byInterval(asked.rights, day, amounts)),
      );
    const ways = trusted ? [costs] : [costs, before, ...otherwise()];
    const gain = mean(before) - mean(costs.map((_, past) => Math.max(...ways.map((way) => way[past]))));
    return { costs, gain, surplus: gain + holdersGain(asked.paths, asked.rights, day) };
  }

  /** Takes on a contract if it is the option last offered, at a premium that leaves it no worse off. */
  private sign(contract: Contract): boolean {
    const { offer } = this;
    const { day, history } = this.knowledge.today;
    if (offer?.to !== contract.buyer || offer.gain + contract.premium < -1e-9 * Math.abs(offer.gain)) return false;
    const { product, window, power, energy, strike } = contract;
    if (JSON.stringify({ product, window, power, energy, strike }) !== JSON.stringify(termsOf(offer.rights, day)))
      return false;
    const { rights, paths } = offer;
    const here = this.pathsOf(history);
    const spread = day.clock.map((_, i) => mean(paths.map((path, past) => path.dayAhead[i] - here[past].dayAhead[i])));
    this.sold.push({ rights, paths, spread, option: new HeldOption(contract, rights, day) });
    this.unsold -= offer.share;
    this.costs = offer.costs;
    this.offer = undefined;
    return true;
  }
}

export const bargain: StrategyDefinition<AevConfig, AevFacts, Settings> = {
  schema,
  create(settings, config, knowledge) {
    let seller: Seller;
    return {
      readsCurves: true,
      async plan() {
        seller = new Seller(
          settings,
          new Planner(await loadSolver(), config, knowledge, settings.pools),
          knowledge,
          config.node !== undefined,
        );
      },
      talk: ({ mail, own, stage }) => mail.flatMap((item) => seller.read(item, own, stage === 'contracting')),
      order: (view) => seller.planner.order(view, (interval, expected) => seller.deliveries(interval, expected)),
    };
  },
};
