// Payments for reserve and for demand response, which are paid back as far as they are not delivered.
import type { Stage } from '../../../market/rules.js';
import { consumed, consumedByAll, paidOut, type Accounts } from './accounts.js';
import type { Sheet } from '../evidence/books.js';
import { mispaid, overpaid, say } from '../breach.js';
import { energyPrice, isPaidAsBid, type Evidence, type Party } from '../evidence/evidence.js';
import { deliveredResponse } from '../physics/loads.js';
import type { ReserveProduct } from '../physics/reserve.js';

/** Gives the receipts. Sellers who are paid as bid get the published mean between them. */
function checkAuctionPay(evidence: Evidence, accounts: Accounts, stage: Stage, product: string): Sheet {
  const reason = `${stage} ${product}`;
  const [positions, prices, receipts] = [
    evidence.positions.of(reason),
    evidence.prices.of(reason),
    accounts.take(reason),
  ];
  const asBid = isPaidAsBid(evidence, stage, product);
  const atPrice = (t: number, place: number): number => positions.at(t, place) * prices.at(t, 0) * evidence.day.hours;
  accounts.expect(
    reason,
    ({ place }, t) => (asBid && positions.at(t, place) > 0 ? NaN : atPrice(t, place)),
    ({ place }, t) => say`for ${positions.at(t, place)} MW at ${prices.at(t, 0)}`,
  );
  for (let t = 0; asBid && t < evidence.day.count; t++) {
    const [paid, due] = [paidOut(evidence, receipts, t), -atPrice(t, evidence.iso.place)];
    if (mispaid(paid, due))
      evidence.breach('payment', evidence.iso, t, say`it pays ${paid} for ${reason}, but the price makes that ${due}`);
  }
  return receipts;
}

/** Where the reserve's price covered the energy that is called, that energy's value goes back to the ISO. */
function checkCalledEnergy(evidence: Evidence, accounts: Accounts): void {
  const { iso, day } = evidence;
  if (iso.config.calledEnergy !== 'prepaid') return;
  const [returned, calls] = [accounts.take('reserve energy'), evidence.positions.of('real-time reserve-called')];
  const plain = evidence.positions.of('real-time reserve');
  accounts.expect(
    'reserve energy',
    (party, t) => {
      const value = -day.hours * (energyPrice(evidence, 'real-time', t, party.node) || 0);
      const called = calls.at(t, party.place);
      if (evidence.firstRules) return value * called;
      // The MW listed also hold other products, and what was used without a call. Neither is prepaid.
      const kept = plain.at(t, party.place);
      const certain = kept * evidence.value(iso, iso.config.reserveCalls, 'real-time', t);
      const [least, most] = [value * certain, value * Math.min(called, kept)].sort((a, b) => a - b);
      const got = returned.at(t, party.place);
      return overpaid(got, most) ? most : overpaid(least, got) ? least : got;
    },
    ({ place }, t) => say`for ${calls.at(t, place)} MW that are called`,
  );
}

export function checkReservePay(evidence: Evidence, accounts: Accounts, products: readonly ReserveProduct[]): void {
  checkCalledEnergy(evidence, accounts);
  for (const { name, held, kept } of products) {
    if (held.row(0).length === 0) continue;
    const pay = checkAuctionPay(evidence, accounts, 'day-ahead', name);
    accounts.expect(
      `${name} not delivered`,
      ({ place }, t) => (held.at(t, place) > 0 ? pay.at(t, place) * (kept.at(t, place) / held.at(t, place) - 1) : 0),
      ({ place }, t) => say`as it keeps ${kept.at(t, place)} of ${held.at(t, place)} MW`,
    );
    const parts = [`day-ahead ${name}`, `${name} not delivered`, ...(name === 'reserve' ? ['reserve energy'] : [])];
    const costs = evidence.day.times.map((_, t) =>
      parts.reduce((total, reason) => total + paidOut(evidence, evidence.receipts.of(reason), t), 0),
    );
    const volumes = costs.map((_, t) => consumedByAll(evidence, t));
    accounts.expect(
      `${name} cost`,
      (party, t) => (volumes[t] > 0 ? (-costs[t] * consumed(evidence, party, t)) / volumes[t] : 0),
      (party, t) => say`for ${consumed(evidence, party, t)} of the ${volumes[t]} MW that share ${costs[t]}`,
    );
  }
}

export function checkResponsePay(evidence: Evidence, accounts: Accounts): void {
  const traded = evidence.positions.named.get('intermediate demand-response');
  if (!traded) return;
  const pay = checkAuctionPay(evidence, accounts, 'intermediate', 'demand-response');
  const delivered = evidence.day.times.map((_, t) => deliveredResponse(evidence, t));
  const asBid = isPaidAsBid(evidence, 'intermediate', 'demand-response');
  const reason = 'demand-response not delivered';
  function refund({ place }: Party, t: number): number {
    const [sold, given] = [traded!.at(t, place), delivered[t].at(t, place)];
    const proRata = sold === 0 ? 0 : pay.at(t, place) * (given / sold - 1);
    if (!asBid || delivered[t] === traded) return proRata;
    // A seller as bid returns the pay for its dearest MW, and the buyers share that.
    const dearer = sold > given && given > 0 && accounts.take(reason).at(t, place) < proRata;
    return sold < 0 || dearer ? NaN : proRata;
  }
  accounts.expect(
    reason,
    refund,
    ({ place }, t) => say`as ${delivered[t].at(t, place)} of its ${traded.at(t, place)} MW are delivered`,
  );
  for (let t = 0; asBid && t < evidence.day.count; t++) {
    const net = paidOut(evidence, accounts.take(reason), t);
    if (mispaid(net, 0)) evidence.breach('payment', evidence.iso, t, say`refunds for demand response leave it ${-net}`);
  }
}
