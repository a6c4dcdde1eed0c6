import { priceAt, systemPrice, type Market, type Outcome } from '../../clearing/session.js';
import { pricingOf } from '../../market/rules.js';
import { extent } from '../../math/statistics.js';
import { isRoutine, messagesOf, priceSetters } from '../../record/replay/explain.js';
import type { Entry } from '../../record/log.js';
import type { playDay } from '../../record/replay/playback.js';
import type { Auction, Point, ReplayedInterval } from '../browser/data.js';
import { brief, decimal } from '../browser/format.js';
import { capitalised, shortened } from '../html.js';
import { rounded } from './charts.js';
import { meritOrder } from './curves.js';

const MOST_ORDERS = 12;
const MOST_NAMED = 3;
const MOST_MESSAGES = 60;
const MESSAGE_LENGTH = 240;

function named(ids: readonly string[]): string {
  const more = ids.length - MOST_NAMED;
  const names = [...ids.slice(0, MOST_NAMED), ...(more > 0 ? [`${decimal(more)} more`] : [])];
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');
}

function verdictOf(outcome: Outcome, market: Market, setters: readonly number[], currency: string): string {
  const price = systemPrice(outcome, market);
  if (!outcome.traded || Number.isNaN(price)) return 'Nothing was traded, so there is no price.';
  const cleared = `${decimal(outcome.volume, 1)} MW cleared at ${decimal(price, 2)} ${currency}/MWh`;
  const who = named(setters.map((agent) => market.ids[agent]));
  const [low, high] = extent(outcome.prices);
  const margin = who && ` At the margin: ${who}.`;
  if (high - low > 0.005) {
    const range = `from ${decimal(low, 2)} to ${decimal(high, 2)}`;
    return `${cleared} on average. The network splits prices, ${range}, so the curves need not cross there.${margin}`;
  }
  if (pricingOf(market.rules, outcome.stage, outcome.product) === 'pay-as-bid') {
    return `${cleared} on average, with sellers paid as they bid.${margin}`;
  }
  return who
    ? `${cleared}. The price was set by ${who}.`
    : `${cleared}. No order stands at that price: it comes from limits that tie intervals, products or nodes together.`;
}

/** Those who set the price and then the orders nearest to it, listed from the dearest down. */
function ordersOf(
  outcome: Outcome,
  market: Market,
  setters: ReadonlySet<number>,
): Pick<Auction, 'orders' | 'moreOrders'> {
  const all = outcome.curves.flatMap((curve, agent) => {
    // Only the prices at which its power changes belong to the order.
    const prices = curve.filter(
      (_, i) => i % 2 === 0 && [curve[i - 1], curve[i + 3]].some((p) => p !== undefined && p !== curve[i + 1]),
    );
    if (prices.length === 0) return [];
    const [from, to] = [prices[0], prices.at(-1)!].map((price) => Math.max(market.rules.priceFloor, price));
    const price = priceAt(outcome, market.nodeOf[agent]) || 0;
    return { agent, from, to, distance: setters.has(agent) ? -1 : Math.max(0, from - price, price - to) };
  });
  const orders = all
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MOST_ORDERS)
    .sort((a, b) => b.from - a.from)
    .map(
      ({ agent, from, to }) =>
        [market.ids[agent], rounded(from), rounded(to), rounded(outcome.powers[agent]), setters.has(agent)] as const,
    );
  return { orders, moreOrders: all.length - orders.length };
}

function auctionOf(ran: Outcome, market: Market, currency: string): Auction {
  const outcome = ran.auction ?? ran;
  const raised = ran.powers.reduce((total, power, agent) => total + Math.max(0, power - outcome.powers[agent]), 0);
  const moved = raised > 0.05 ? ` The ISO then redispatched ${decimal(raised, 1)} MW.` : '';
  const setters = priceSetters(outcome, market);
  const price = outcome.traded ? systemPrice(outcome, market) : NaN;
  const curve = (side: 'supply' | 'demand'): Point[] =>
    meritOrder(outcome.curves, side).map(([power, price]) => [rounded(power), rounded(price)]);
  return {
    name: `${capitalised(outcome.stage)} ${outcome.product}`,
    price: Number.isNaN(price) ? null : rounded(price),
    volume: rounded(outcome.volume),
    verdict: verdictOf(outcome, market, setters, currency) + moved,
    supply: curve('supply'),
    demand: curve('demand'),
    ...ordersOf(outcome, market, new Set(setters)),
  };
}

/** A message's content in words, with no more of a long list than can be shown. */
function spelled(value: unknown): string {
  if (typeof value === 'number') return brief(value).replaceAll(',', '');
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value))
    return `[${[...value.slice(0, 4).map(spelled), ...(value.length > 4 ? ['…'] : [])].join(', ')}]`;
  return Object.entries(value)
    .flatMap(([key, inner]) => (inner === undefined ? [] : `${key}: ${spelled(inner)}`))
    .join(', ');
}

function messageRow({ type, stage, to, ...rest }: Entry): ReplayedInterval['messages'][number] {
  const from = rest.from ?? (type === 'cleared' ? 'the market' : 'the world');
  const content = spelled({ ...rest, from: undefined, interval: undefined, powers: undefined });
  return [String(stage), typeof to === 'string' ? `${from} → ${to}` : from, type, shortened(content, MESSAGE_LENGTH)];
}

/** What the replay view shows of one interval. */
export function replayedInterval(
  { result, market, entries }: Awaited<ReturnType<typeof playDay>>,
  interval: number,
  currency: string,
): ReplayedInterval {
  const messages = messagesOf(entries, interval);
  // Where they do not all fit, the routine ones give way.
  const kept = new Set(
    messages.toSorted((a, b) => Number(isRoutine(a)) - Number(isRoutine(b))).slice(0, MOST_MESSAGES),
  );
  return {
    time: result.day.times[interval],
    auctions: result.outcomes
      .filter((outcome) => outcome.interval === interval && outcome.prices.length > 0)
      .map((outcome) => auctionOf(outcome, market, currency)),
    messages: messages.filter((message) => kept.has(message)).map(messageRow),
    moreMessages: messages.length - kept.size,
  };
}
