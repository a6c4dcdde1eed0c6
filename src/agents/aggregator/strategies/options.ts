import { z } from 'zod';
import { mostAt, type Curve } from '../../../market/curve.js';
import type { Post } from '../../../market/messages.js';
import type { TalkView, View } from '../../../market/strategy.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { auctioneerAmong, letter, lettersOn, OPTION, optionsFor, volumeOf } from '../../bargaining/option-letters.js';
import { isKind } from '../../bargaining/trust.js';
import type { AggregatorFacts } from '../body.js';
import type { AggregatorConfig } from '../schema.js';
import { OptionAuction } from './option-auction.js';
import { isPredictable, worthSigning } from './option-terms.js';

const schema = z
  .strictObject({ name: z.literal('options') })
  .describe('Sells options on load reduction, and offers what is not called at its marginal disutility');

const refusal = (count: number): string =>
  `it refused ${count} options, expecting a loss or lacking capacity, and may do so again. Try another strike`;

export const options: StrategyDefinition<AggregatorConfig, AggregatorFacts, z.output<typeof schema>> = {
  schema,
  create(_settings, config, knowledge) {
    const { linear, quadratic } = config.disutility;
    const auctioneer = auctioneerAmong(knowledge.peers)!;
    const capacity = (interval: number): number => knowledge.value(config.capacity ?? 0, interval);
    let refused = 0;
    let auction: OptionAuction | undefined;
    /** The ids of today's options that have been called. */
    const called = new Set<string>();

    function supplyAt(price: number, interval: number): number {
      return mostAt([linear, 0, linear + 2 * quadratic * capacity(interval), capacity(interval)], price);
    }

    /** Those of a kind, once each. */
    function entrants<T extends { peer: string }>(letters: readonly T[], kind: string): T[] {
      return [
        ...new Map(letters.filter(({ peer }) => isKind(knowledge, peer, kind)).map((one) => [one.peer, one])).values(),
      ];
    }

    function conduct({ mail, round, today }: TalkView<unknown>): Post[] {
      if (knowledge.id !== auctioneer) return [];
      // All enter in the first round. Answers count when they come with its own, so that nobody can answer out of turn.
      if (round > 1)
        return auction && lettersOn('supply', mail).some(({ peer }) => peer === knowledge.id) ? auction.hear(mail) : [];
      const sellers = entrants(lettersOn('seller', mail), 'aggregator').filter(
        (one) => one.capacity.length === today.day.count,
      );
      const buyers = entrants(lettersOn('buyer', mail), 'lse');
      if (buyers.length === 0) return [];
      const ids = buyers.map(({ peer }) => peer);
      const needsStrikes = buyers.some((buyer) => buyer.needsStrike);
      auction = new OptionAuction(ids, sellers, needsStrikes, today.priceCap);
      return auction.start();
    }

    function sign({ mail }: TalkView<unknown>): Post[] {
      const offers = mail.flatMap((item) => (item.type === 'proposed' ? [item.contract] : []));
      const signed = worthSigning(offers, config, knowledge);
      refused += offers.filter(({ type }) => type === OPTION).length - signed.length;
      return signed.map(({ id }) => ({ type: 'accept', contract: id }));
    }

    /** An option that may yet be called in real time would come before the auction's sales, and make them dearer. */
    function offer({ product, interval, truthful, own }: View<AggregatorFacts>): Curve {
      if (product === 'energy') return truthful;
      const unsure = volumeOf(
        optionsFor(knowledge.contracts, interval).filter(
          (one) => !isPredictable(one, knowledge) && !called.has(one.id),
        ),
      );
      const spare = Math.max(0, own.capacity - own.called);
      const pending = Math.min(unsure, spare);
      if (pending === 0) return truthful;
      const [first, last] = [pending, spare].map((power) => linear + 2 * quadratic * (own.called + power));
      return [first, 0, last, spare - pending, last, spare];
    }

    function remind({ contracts, interval }: TalkView<unknown>): Post[] {
      const sold = optionsFor(contracts, interval);
      const share = volumeOf(sold) > capacity(interval) ? capacity(interval) / volumeOf(sold) : 1;
      return [...new Set(sold.map(({ buyer }) => buyer))].map((id) => letter(id, 'available', { share }));
    }

    return {
      get warning() {
        return refused > 0 ? refusal(refused) : undefined;
      },
      steady: true,
      order: offer,
      talks: ['contracting', 'intermediate'],
      talk(view) {
        for (const item of view.mail) if (item.type === 'exercised') called.add(item.contract.id);
        if (view.stage !== 'contracting') return view.stage === 'intermediate' && view.round === 0 ? remind(view) : [];
        if (view.round === 0) {
          auction = undefined;
          called.clear();
          const capacities = Array.from({ length: view.today.day.count }, (_, interval) => capacity(interval));
          return [letter(auctioneer, 'seller', { firstPrice: linear, capacity: capacities })];
        }
        const answers = lettersOn('prices', view.mail)
          .filter(({ peer }) => peer === auctioneer)
          .map(({ peer, prices }) => letter(peer, 'supply', { calls: prices.map(supplyAt) }));
        return [...answers, ...conduct(view), ...sign(view)];
      },
    };
  },
};
