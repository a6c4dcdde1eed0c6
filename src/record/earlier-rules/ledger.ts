import type { DayResult } from '../../clearing/engine.js';
import { priceAt, type Market } from '../../clearing/session.js';
import { RunError } from '../../errors.js';
import { payoff } from '../../market/contracts.js';
import { Ledger, type Payment } from '../../market/ledger.js';
import { energyAt } from '../../simulation/figures.js';
import type { TalkPayment } from './record.js';
import type { Row } from './rows.js';

// ledger.csv is sorted by interval, but the digest takes payments in the order made. These were a day's steps in the
// first release. Payments with the same place keep the table's order.
const [CONTRACTING, DAY_AHEAD, INTERVALS, HEDGES, RESERVES, MAKE_WHOLE, MAKE_WHOLE_COST] = [0, 1, 2, 3, 4, 5, 6];

type Placed = Payment & { place?: readonly number[]; contracts?: boolean };
type Known = Omit<DayResult, 'ledger'>;

const byPlace = ({ place: a }: Placed, { place: b }: Placed): number =>
  a!.reduce((order, value, i) => order || value - b![i], 0);

/** Places what the reason alone places: the day-ahead auctions, and what was settled at the day's end. */
function placeByReason(payments: readonly Placed[], { outcomes }: Known): void {
  const products = [...new Set(outcomes.filter(({ stage }) => stage === 'day-ahead').map(({ product }) => product))];
  const places = new Map([['make-whole cost', [MAKE_WHOLE_COST]]]);
  products.forEach((product, k) => {
    places.set(`day-ahead ${product}`, [DAY_AHEAD, k]);
    if (product === 'reserve' || product === 'energy') return;
    for (const what of ['not delivered', 'cost']) places.set(`${product} ${what}`, [RESERVES, k]);
  });
  for (const payment of payments) payment.place = places.get(payment.reason);
}

/** A plant may have got two payments: first for its day-ahead schedule. False if it does not show which that was. */
function placeMakeWhole(payments: readonly Placed[], { outcomes }: Known): boolean {
  const all = payments.filter(({ reason }) => reason === 'make-whole');
  for (const payment of all) {
    const { payee, interval } = payment;
    const scheduled = outcomes.some(
      (one) => one.stage === 'day-ahead' && one.interval === interval && one.powers[payee] > 0,
    );
    payment.place = [MAKE_WHOLE, payee, scheduled ? 0 : 1];
  }
  return new Set(all.map(({ place }) => place!.join())).size === all.length;
}

/** Of an interval's other payments, the last are those of the hedges, in the hedges' order. */
function placeHedges(open: readonly Placed[][], known: Known, market: Market): void {
  for (const [k, hedge] of [...known.hedges.entries()].reverse()) {
    const { type, seller, buyer, node, quantity, strike, premium } = hedge;
    const at = node === undefined ? market.nodeOf[market.indexOf.get(seller)!] : market.nodes.indexOf(node);
    energyAt(known as DayResult, hedge.index).forEach((index, i) => {
      const due = index.traded ? payoff(type, strike[i], priceAt(index, at)) : 0;
      for (const perUnit of [premium[i], due]) {
        if (perUnit && quantity[i] && seller !== buyer)
          Object.assign(open[i].pop() ?? {}, { place: [HEDGES, k], contracts: true });
      }
    });
  }
}

function placeTalks(open: readonly Placed[][], talks: readonly TalkPayment[], known: Known, path: string): void {
  talks.forEach(({ contract, what, amount, interval, sent }, n) => {
    if (amount === 0) return;
    const reason = `${contract.type} ${what}`;
    const payment = open[interval].find(
      (one) => !one.place && one.reason === reason && one.amount === Math.abs(amount),
    );
    if (!payment)
      throw new RunError(
        `${path} lacks the ${reason} of ${amount} under ${contract.id} at ${known.day.times[interval]}`,
      );
    payment.place =
      sent.stage === 'contracting'
        ? [CONTRACTING, n]
        : [INTERVALS, sent.interval, sent.stage === 'intermediate' ? 0 : 2, n];
  });
}

/** Without the log, only a day-ahead payment that follows a contract's shows that it was made while contracting. */
function showsContracting(payments: readonly Placed[]): boolean {
  const lastAhead: number[] = [];
  payments.forEach(({ interval, place }, i) => place![0] === DAY_AHEAD && (lastAhead[interval] = i));
  return payments.every(({ interval, reason, place }, i) =>
    place![0] === CONTRACTING
      ? i < lastAhead[interval]
      : interval > 0 || !reason.endsWith(' payment') || i > lastAhead[0],
  );
}

/** A day's ledger in the order in which its payments were made, if that is `certain`, and otherwise in the table's. */
export function rebuildLedger(
  { path, rows, logged }: { readonly path: string; readonly rows: readonly Row[]; readonly logged: boolean },
  known: Known,
  talks: readonly TalkPayment[],
  market: Market,
): { ledger: Ledger; certain: boolean } {
  const payments = rows.map(({ interval, text, number, agent }): Placed => ({
    interval,
    payer: agent(1),
    payee: agent(2),
    reason: text(3),
    amount: number(4) || 0,
  }));
  placeByReason(payments, known);
  const told = placeMakeWhole(payments, known);
  const open = known.day.times.map((): Placed[] => []);
  for (const payment of payments) if (!payment.place) open[payment.interval].push(payment);
  placeHedges(open, known, market);
  placeTalks(open, talks, known, path);
  for (const payment of open.flat()) {
    const { interval, reason } = payment;
    payment.contracts = / (premium|strike|payment|delivery)$/.test(reason);
    const auction = !payment.contracts && reason.startsWith('intermediate ');
    payment.place ??= [INTERVALS, interval, logged && auction ? 1 : 3, 0];
  }
  const certain = told && (logged || showsContracting(payments));
  const ledger = new Ledger(market.ids.length, known.day.count);
  for (const { contracts, interval, payer, payee, reason, amount } of certain ? payments.toSorted(byPlace) : payments)
    ledger.pay(contracts ? 'contracts' : 'market', interval, payer, payee, reason, amount);
  return { ledger, certain };
}
