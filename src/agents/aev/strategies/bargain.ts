import { z } from 'zod';
import type { Contract } from '../../../market/contracts.js';
import type { Mail, Post } from '../../../market/messages.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import { loadSolver } from '../../../math/solver.js';
import { mean, sum } from '../../../math/statistics.js';
import { fullExercises, resized, type Rights } from '../../../theory/option-bargaining/option.js';
import type { Desk } from '../../kit/desk.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import {
  addPowers,
  BARGAIN,
  byInterval,
  exerciseOn,
  HeldOption,
  holdersGain,
  letters,
  termsOf,
  valuationDays,
} from '../../shared/delivery-option.js';
import { pastPaths } from '../../shared/price-paths.js';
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

interface Offer {
  readonly to: string;
  readonly rights: Rights;
  readonly gain: number;
  readonly surplus: number;
  /** Of all that the fleet could deliver under an option of this shape. */
  readonly share: number;
  /** On each past day, with this option and those already sold. */
  readonly costs: readonly number[];
}

/** One day's talks, with one ALCE at a time. */
class Seller {
  readonly sold: HeldOption[] = [];
  /** Each option takes a share of the fleet. While the shares add up to at most 1, any mix of calls can be met. */
  private unsold: number;
  private costs: readonly number[] | undefined;
  private offer: Offer | undefined;

  constructor(
    private readonly settings: Settings,
    readonly planner: Planner,
    private readonly desk: Desk,
  ) {
    this.unsold = settings.offeredShare;
  }

  read(mail: Mail, own: AevFacts, contracting: boolean): Post[] {
    for (const option of this.sold) option.note(mail);
    const decline = (to: string): Post[] => [{ type: 'letter', to, topic: 'decline', body: null }];
    if (mail.type === 'proposed') {
      const { id, buyer, seller } = mail.contract;
      if (contracting && this.sign(mail.contract)) return [{ type: 'accept', contract: id }];
      return decline(buyer === this.desk.id ? seller : buyer);
    }
    if (mail.type !== 'letter' || mail.topic !== 'request') return [];
    const request = letters.request.safeParse(mail.body);
    this.offer = contracting && request.success ? this.offerFor(mail.from, request.data, own) : undefined;
    if (!this.offer) return decline(mail.from);
    const body = { quantity: this.offer.rights.total[1], gain: this.offer.gain };
    return [{ type: 'letter', to: mail.from, topic: 'offer', body }];
  }

  /** The most that it can honour, or the most that costs no owner any desired charge, whichever has more surplus. */
  private offerFor(to: string, wanted: Rights, own: AevFacts): Offer | undefined {
    const { day, history } = this.desk.today;
    if (history.length === 0 || this.unsold < 1e-6 || wanted.window[1] > day.count * day.hours) return undefined;
    const calls = fullExercises(wanted).map((amounts) => byInterval(wanted, day, amounts));
    const [capacity, spare] = (['required', 'desired'] as const).map((charge) =>
      this.planner.capacityFor(own, calls, charge),
    );
    const multiples = new Set([capacity, Math.min(capacity, spare)].map((most) => Math.min(1, most * this.unsold)));
    const offers = [...multiples]
      .filter((multiple) => multiple * wanted.total[1] > NEGLIGIBLE)
      .map((multiple) => ({
        to,
        share: multiple / capacity,
        ...this.value(resized(wanted, multiple * wanted.total[1]), own),
      }));
    return offers.sort((a, b) => b.surplus - a.surplus)[0];
  }

  /** It cannot see the ALCE's mind, but the stopping rule and the prices are public: equations 22 to 25. */
  private value(rights: Rights, own: AevFacts): Omit<Offer, 'to' | 'share'> {
    const { day } = this.desk.today;
    const paths = pastPaths(this.desk, this.settings.valuationDays);
    const costsWith = (options: readonly Rights[]): number[] =>
      paths.map((path) => {
        const calls = options.map((option) => exerciseOn(path, option, day));
        const strikes = sum(calls.map((powers, i) => sum(powers) * day.hours * options[i].strike));
        return this.planner.costOf(own, addPowers(day, calls), path.dayAhead, path.realTime) - strikes;
      });
    const costs = costsWith([...this.sold.map((option) => option.rights), rights]);
    const gain = mean((this.costs ??= costsWith([]))) - mean(costs);
    return { rights, costs, gain, surplus: gain + holdersGain(paths, rights, day) };
  }

  /** Takes on a contract if it is the option last offered, at a premium that leaves it no worse off. */
  private sign(contract: Contract): boolean {
    const { offer } = this;
    const { day } = this.desk.today;
    if (offer?.to !== contract.buyer || offer.gain + contract.premium < -1e-9 * Math.abs(offer.gain)) return false;
    const { product, window, power, energy, strike } = contract;
    if (JSON.stringify({ product, window, power, energy, strike }) !== JSON.stringify(termsOf(offer.rights, day)))
      return false;
    this.sold.push(new HeldOption(contract, offer.rights, day));
    this.unsold -= offer.share;
    this.costs = offer.costs;
    this.offer = undefined;
    return true;
  }
}

export const bargain: StrategyDefinition<AevConfig, AevFacts, Settings> = {
  schema,
  create(settings, config, desk) {
    let seller: Seller;
    return {
      async plan() {
        seller = new Seller(settings, new Planner(await loadSolver(), config, desk, settings.pools), desk);
      },
      talk: ({ mail, own, stage }) => mail.flatMap((item) => seller.read(item, own, stage === 'contracting')),
      order: (view) =>
        seller.planner.order(view, (interval, expected) =>
          addPowers(
            view.today.day,
            seller.sold.map((option) => option.outlook(interval, expected)),
          ),
        ),
    };
  },
};
