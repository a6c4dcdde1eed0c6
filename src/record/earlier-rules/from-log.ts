import type { Market, Outcome } from '../../clearing/session.js';
import type { Day } from '../../market/calendar.js';
import type { Contract } from '../../market/contracts.js';
import type { Curve } from '../../market/curve.js';
import type { Report } from '../../market/messages.js';
import { decode, type Entry } from '../log.js';
import type { DayRecord, TalkPayment } from './record.js';

/** A line of the log with no `from`, as far as it is read here. */
type Notice = Pick<Outcome, 'stage' | 'product' | 'interval' | 'volume'> & {
  readonly prices: readonly (number | null)[];
  readonly powers?: readonly number[];
};

/** Each auction's result, with the orders that were in force as the agents sent them. */
function outcomesIn(entries: readonly Entry[], day: Day, { ids, indexOf }: Market): DayRecord['outcomes'] {
  const books = new Map<string, Curve[][]>();
  function bookOf({ product }: Notice, interval: number): Curve[] {
    if (!books.has(product))
      books.set(
        product,
        day.times.map(() => ids.map(() => [])),
      );
    return books.get(product)![interval];
  }
  const positions: Float64Array[] = [];
  const outcomes: DayRecord['outcomes'][number][] = [];
  let notice!: Notice;
  for (const entry of entries) {
    if (entry.from === undefined) notice = entry as unknown as Notice;
    else {
      const [sent, agent] = [decode(entry), indexOf.get(entry.from)!];
      if (sent.type === 'orders') sent.curves.forEach((curve, interval) => (bookOf(notice, interval)[agent] = curve));
      if (sent.type === 'order') bookOf(notice, notice.interval)[agent] = sent.curve;
    }
    if (entry.type !== 'cleared') continue;
    const { stage, product, interval, volume } = notice;
    const powers = notice.powers ? Float64Array.from(notice.powers) : positions[interval];
    const prices = notice.prices.map((price) => price ?? NaN);
    if (product === 'energy' && prices.length > 0) positions[interval] = powers;
    const curves = prices.length > 0 ? bookOf(notice, interval).slice() : [];
    outcomes.push({ stage, product, interval, prices, volume, powers, curves });
  }
  return outcomes;
}

function dealsIn(entries: readonly Entry[], day: Day): Pick<DayRecord, 'signed' | 'exercises' | 'talkPayments'> {
  const proposed = new Map<string, Contract>();
  const signed: Contract[] = [];
  const exercises: DayRecord['exercises'][number][] = [];
  const talkPayments: TalkPayment[] = [];
  let sent!: TalkPayment['sent'];
  for (const entry of entries) {
    if (entry.type === 'talk') sent = entry as unknown as TalkPayment['sent'];
    if (entry.from === undefined) continue;
    const post = decode(entry);
    if (post.type === 'propose') {
      const id = `${day.date}/${proposed.size + 1}`;
      proposed.set(id, { ...post.terms, id });
    }
    if (post.type !== 'accept' && post.type !== 'exercise' && post.type !== 'pay') continue;
    const contract = proposed.get(post.contract)!;
    const { interval } = sent;
    if (post.type === 'accept') {
      signed.push(contract);
      talkPayments.push({ contract, what: 'premium', amount: contract.premium, interval: contract.window[0], sent });
    } else if (post.type === 'exercise') {
      exercises.push({ contract, interval, power: post.power });
      talkPayments.push({ contract, what: 'strike', amount: contract.strike * post.power * day.hours, interval, sent });
    } else talkPayments.push({ contract, what: 'payment', amount: Number(post.amount), interval, sent });
  }
  return { signed, exercises, talkPayments };
}

export function recordFromLog(entries: readonly Entry[], day: Day, market: Market): DayRecord {
  const reports = market.ids.map((): Report => ({}));
  for (const entry of entries) if (entry.type === 'report') reports[market.indexOf.get(entry.from!)!] = entry as Report;
  return { outcomes: outcomesIn(entries, day, market), reports, ...dealsIn(entries, day) };
}
