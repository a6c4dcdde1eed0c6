import type { Post } from '../../../../market/messages.js';
import type { TalkView } from '../../../../market/strategy.js';
import { sum } from '../../../../math/statistics.js';
import { letter, lettersOn, OPTION, type Letter } from '../../../bargaining/option-letters.js';
import type { Plan } from './plan.js';

type Award = Letter<'award'>;

/** Less than a watt is not worth a contract. */
const LEAST_VOLUME = 1e-6;

function proposals({ today }: TalkView<unknown>, plan: Plan, interval: number, strike: number, award: Award): Post[] {
  const shares = award.sellers
    .map(({ id, volumes }) => ({ seller: id, volume: volumes[interval] }))
    .filter(({ volume }) => volume >= LEAST_VOLUME);
  if (shares.length === 0) return [];
  const demand = plan.demand(strike);
  const offer = demand.offer(award.prices[interval], sum(shares.map(({ volume }) => volume)));
  if (!offer) return [];
  const total = demand.symmetry && { total: demand.symmetry.total };
  return shares.map(({ seller, volume }) => ({
    type: 'propose',
    terms: {
      type: OPTION,
      product: 'demand-response',
      seller,
      buyer: today.agent,
      window: [interval, interval + 1],
      power: [0, volume],
      strike,
      premium: offer.premium * volume * today.day.hours,
      details: { meanCall: offer.meanCall * volume, rmsCall: offer.rmsCall * volume, ...total },
    },
  }));
}

/** The buyer's part in one round of the talks. `ownStrike` is undefined where it takes the auctioneer's. */
export function buyOptions(
  view: TalkView<unknown>,
  plans: readonly Plan[],
  auctioneer: string,
  ownStrike?: number,
): Post[] {
  if (view.round === 0) return [letter(auctioneer, 'buyer', { needsStrike: ownStrike === undefined })];
  const mail = view.mail.filter((item) => item.type === 'letter' && item.from === auctioneer);
  const answers = lettersOn('prices', mail).map(({ prices, strikes, provisional }) => {
    const wanted = plans.map((plan, i) => plan.demand(ownStrike ?? strikes[i]).at(prices[i], provisional?.[i]));
    const [volumes, calls] = [wanted.map(({ volume }) => volume), wanted.map(({ call }) => call)];
    return letter(auctioneer, 'demand', { volumes, calls });
  });
  const offers = lettersOn('award', mail).flatMap((award) =>
    plans.flatMap((plan, i) => proposals(view, plan, i, ownStrike ?? award.strikes[i], award)),
  );
  return [...answers, ...offers];
}
