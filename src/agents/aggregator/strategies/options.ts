import { z } from 'zod';
import type { Contract } from '../../../market/contracts.js';
import { mostAt } from '../../../market/curve.js';
import type { Post } from '../../../market/messages.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import type { TalkView } from '../../../market/strategy.js';
import { sum } from '../../../math/statistics.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { auctioneerAmong, letter, lettersOn, OPTION, optionsFor, volumeOf } from '../../shared/option-talks.js';
import type { AggregatorConfig } from '../schema.js';
import { OptionAuction } from './option-auction.js';

const schema = z
  .strictObject({ name: z.literal('options') })
  .describe('Sells options on load reduction, and offers what is not called at its marginal disutility');

/** A buyer that does not say how it expects to call is taken to call everything. */
const meanCall = ({ details, power }: Contract): number => details?.meanCall ?? power[1];
const rmsCall = ({ details, power }: Contract): number => details?.rmsCall ?? power[1];

/** Whether an option is expected to pay for itself, even if all in the `book` for its interval are called together. */
function pays(offer: Contract, book: readonly Contract[], config: AggregatorConfig, hours: number): boolean {
  const { linear, quadratic } = config.disutility;
  const disutility = linear * meanCall(offer) + quadratic * rmsCall(offer) * sum(book.map(rmsCall));
  return offer.premium / hours + offer.strike * meanCall(offer) >= disutility - NEGLIGIBLE;
}

export const options: StrategyDefinition<AggregatorConfig, unknown, z.output<typeof schema>> = {
  schema,
  create(_settings, config, desk) {
    const { linear, quadratic } = config.disutility;
    const auctioneer = auctioneerAmong(desk.peers)!;
    const capacity = (interval: number): number => desk.value(config.capacity ?? 0, interval);
    let auction: OptionAuction | undefined;

    function supplyAt(price: number, interval: number): number {
      return mostAt([linear, 0, linear + 2 * quadratic * capacity(interval), capacity(interval)], price);
    }

    function conduct({ mail, today }: TalkView<unknown>): Post[] {
      const sellers = lettersOn('seller', mail);
      if (sellers.length === 0) return auction?.hear(mail) ?? [];
      const buyers = lettersOn('buyer', mail);
      if (buyers.length === 0) return [];
      const ids = buyers.map(({ peer }) => peer);
      const needsStrikes = buyers.some((buyer) => buyer.needsStrike);
      auction = new OptionAuction(ids, sellers, needsStrikes, today.priceCap);
      return auction.start();
    }

    function sign({ mail, contracts, today }: TalkView<unknown>): Post[] {
      const offers = mail
        .flatMap((item) => (item.type === 'proposed' ? [item.contract] : []))
        .filter(({ type, seller, window }) => type === OPTION && seller === desk.id && window[1] === window[0] + 1);
      return offers.flatMap((offer): Post[] => {
        const [interval] = offer.window;
        const book = optionsFor([...contracts, ...offers], interval);
        const fits = volumeOf(book) <= capacity(interval) + NEGLIGIBLE;
        return fits && pays(offer, book, config, today.day.hours) ? [{ type: 'accept', contract: offer.id }] : [];
      });
    }

    function remind({ contracts, interval }: TalkView<unknown>): Post[] {
      const sold = optionsFor(contracts, interval);
      const share = volumeOf(sold) > capacity(interval) ? capacity(interval) / volumeOf(sold) : 1;
      return [...new Set(sold.map(({ buyer }) => buyer))].map((id) => letter(id, 'available', { share }));
    }

    return {
      steady: true,
      order: (view) => view.truthful,
      talks: ['contracting', 'intermediate'],
      talk(view) {
        if (view.stage !== 'contracting') return view.stage === 'intermediate' && view.round === 0 ? remind(view) : [];
        if (view.round === 0) {
          auction = undefined;
          const capacities = Array.from({ length: view.today.day.count }, (_, interval) => capacity(interval));
          return [letter(auctioneer, 'seller', { firstPrice: linear, capacity: capacities })];
        }
        const answers = lettersOn('prices', view.mail).map(({ peer, prices }) =>
          letter(peer, 'supply', { calls: prices.map(supplyAt) }),
        );
        return [...answers, ...conduct(view), ...sign(view)];
      },
    };
  },
};
