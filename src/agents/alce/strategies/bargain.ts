import { z } from 'zod';
import type { Mail, Post } from '../../../market/messages.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import type { Strategy } from '../../../market/strategy.js';
import {
  alcePower,
  hasSurplus,
  nashPremium,
  optionSchema,
  quantityOf,
  resized,
  rightsOf,
  type Rights,
} from '../../../theory/option-bargaining/option.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { hoursUntil } from '../../flexible-load/clock.js';
import {
  allowsDelivery,
  BARGAIN,
  HeldOption,
  holdersGain,
  letters,
  termsOf,
  valuationDays,
} from '../../bargaining/delivery-option.js';
import { pastPaths, pricesAhead } from '../../forecasting/price-paths.js';
import type { AlceFacts } from '../body.js';
import type { AlceConfig } from '../schema.js';
import { cheapestOrders } from './cheapest.js';

const schema = z
  .strictObject({
    name: z.literal(BARGAIN),
    option: optionSchema
      .prefault({ type: 'plain', window: [15, 18] })
      .describe('The most that it wants each day, from all AEVs together'),
    alcePower,
    valuationDays,
  })
  .describe('As `cheapest`, and buys options from the AEVs that bargain');

type Settings = z.output<typeof schema>;

function bargaining({ peers }: Knowledge, kind: string): string[] {
  return peers.filter((peer) => peer.kind === kind && peer.strategy === BARGAIN).map((peer) => peer.id);
}

/** Why there can never be a deal. */
function warningOf({ fixed }: AlceConfig, knowledge: Knowledge): string | undefined {
  const because = (reason: string): string => `\`${BARGAIN}\` buys no options, since ${reason}`;
  if (!allowsDelivery(knowledge.rules)) return because('real-time energy is paid as bid');
  if (fixed === 0) return because('it has no `fixed` load to take a delivery');
  return bargaining(knowledge, 'aev').length === 0 ? because('no AEV has that strategy') : undefined;
}

/** The option that it wants today: no more in any hour than its fixed load is expected to consume. */
function wantedToday({ option }: Settings, config: AlceConfig, knowledge: Knowledge): Rights | undefined {
  const { day, history } = knowledge.today;
  const [from, end] = option.window.map((hour) => hoursUntil(day, hour));
  const shape: Rights = { ...rightsOf(option), window: [from, from + Math.floor(end - from)] };
  const [first, last] = termsOf(shape, day).window;
  if (history.length === 0 || first === last || !allowsDelivery(knowledge.rules)) return undefined;
  const load = Math.min(...day.times.slice(first, last).map((_, i) => knowledge.forecast(config.fixed, first + i)));
  const absorbed = load * Math.max(1, shape.total[1] / shape.perHour[1]);
  const quantity = Math.min(quantityOf(option) ?? Infinity, absorbed);
  return quantity > NEGLIGIBLE ? resized(shape, quantity) : undefined;
}

/** One day's talks. ALCEs take turns in id order, and each goes through the AEVs, so one pair talks at a time. */
class Buyer {
  readonly held: HeldOption[] = [];
  private readonly sellers: string[];
  private readonly buyers: string[];
  private wanted: Rights | undefined;
  private seller: string | undefined;
  private proposed: Rights | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly config: AlceConfig,
    private readonly knowledge: Knowledge,
  ) {
    [this.buyers, this.sellers] = [bargaining(knowledge, 'alce'), bargaining(knowledge, 'aev')];
    this.wanted = wantedToday(settings, config, knowledge);
  }

  begin(): Post[] {
    return this.buyers[0] === this.knowledge.id ? this.next() : [];
  }

  read(mail: Mail): Post[] {
    for (const option of this.held) option.note(mail);
    if (mail.type === 'signed') {
      const { wanted, proposed } = this;
      this.held.push(new HeldOption(mail.contract, proposed!, this.knowledge.today.day));
      const left = wanted!.total[1] - proposed!.total[1];
      this.wanted = left > 1e-6 * wanted!.total[1] ? resized(wanted!, left) : undefined;
      return this.next();
    }
    if (mail.type !== 'letter') return [];
    if (mail.topic === 'turn' && mail.from === this.neighbour(-1)) return this.next();
    if (mail.from !== this.seller) return [];
    return (mail.topic === 'offer' && this.propose(letters.offer.parse(mail.body))) || this.next();
  }

  private neighbour(step: number): string | undefined {
    return this.buyers[this.buyers.indexOf(this.knowledge.id) + step];
  }

  /** Deliveries are priced at its own node, whose past an AEV elsewhere is not told. */
  private request(): unknown {
    if (this.config.node === undefined) return this.wanted;
    const published = this.knowledge.today.history.map(({ clock, dayAhead, realTime }) => ({
      clock,
      dayAhead,
      realTime,
    }));
    return { ...this.wanted, published };
  }

  /** Asks the next AEV, or hands the turn on. */
  private next(): Post[] {
    this.seller = this.wanted && this.sellers.shift();
    if (this.seller !== undefined) return [{ type: 'letter', to: this.seller, topic: 'request', body: this.request() }];
    const to = this.neighbour(1);
    return to === undefined ? [] : [{ type: 'letter', to, topic: 'turn', body: null }];
  }

  private propose({ quantity, gain: aevGain }: z.output<typeof letters.offer>): Post[] | undefined {
    const { knowledge, settings } = this;
    const rights = (this.proposed = resized(this.wanted!, quantity));
    const { history, day } = knowledge.today;
    const alceGain = holdersGain(pastPaths(history, day, settings.valuationDays), rights, day);
    if (!hasSurplus(alceGain, aevGain, rights)) return undefined;
    const terms = {
      ...termsOf(rights, day),
      type: `${settings.option.type}-option`,
      seller: this.seller!,
      buyer: knowledge.id,
      premium: nashPremium(alceGain, aevGain, settings.alcePower),
      details: { leastEnergy: rights.total[0], alceGain, aevGain },
    };
    return [{ type: 'propose', terms }];
  }
}

function exercises(held: readonly HeldOption[], knowledge: Knowledge, interval: number): Post[] {
  return held.flatMap((option): Post[] => {
    const { id, window } = option.contract;
    if (interval < window[0] || interval >= window[1]) return [];
    const power = option.outlook(interval, pricesAhead(knowledge, 'real-time'))[interval];
    return power > 0 ? [{ type: 'exercise', contract: id, power }] : [];
  });
}

export const bargain: StrategyDefinition<AlceConfig, AlceFacts, Settings> = {
  schema,
  create(settings, config, knowledge): Strategy<AlceFacts, unknown> {
    let buyer: Buyer;
    return {
      warning: warningOf(config, knowledge),
      talks: ['contracting', 'real-time'],
      plan: () => void (buyer = new Buyer(settings, config, knowledge)),
      talk({ stage, interval, round, mail }) {
        if (round > 0) return mail.flatMap((item) => buyer.read(item));
        return stage === 'contracting' ? buyer.begin() : exercises(buyer.held, knowledge, interval);
      },
      readsCurves: true,
      order: cheapestOrders(knowledge),
    };
  },
};
