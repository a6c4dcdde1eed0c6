// The scenario's financial contracts, and those that agents agreed during the day.
import type { Accounts } from './accounts.js';
import { Sheets, type ContractRow } from '../evidence/books.js';
import { differs, exceeds, overpaid, say } from '../breach.js';
import { energyPrice, overDay, type Evidence } from '../evidence/evidence.js';
import { delivered } from './support.js';
import { reducesLoad } from '../physics/loads.js';

/** Notes money that is due. NaN is an amount that the tables do not show. */
type Owe = (reason: string, t: number, payer: number, payee: number, amount: number) => void;

function oweHedges(evidence: Evidence, owe: Owe): void {
  const { scenario, day, parties } = evidence;
  const byId = new Map(parties.map((party) => [party.id, party]));
  for (const hedge of scenario.hedgesOn(day)) {
    const { type, quantity, asProduced, strike, premium, index } = hedge;
    const [seller, buyer] = [byId.get(hedge.seller)!, byId.get(hedge.buyer)!];
    const named = hedge.node === undefined ? undefined : scenario.settings.network?.nodes.indexOf(hedge.node);
    for (let t = 0; t < day.count; t++) {
      const energy = asProduced
        ? asProduced.share[t] * delivered(evidence, byId.get(asProduced.outputOf)!, t)
        : quantity[t] * day.hours;
      const gap = energyPrice(evidence, index, t, named ?? seller.node) - strike[t] || 0;
      const payout = { cfd: gap, call: Math.max(gap, 0), put: Math.max(-gap, 0) }[type];
      owe(`${type} premium`, t, buyer.place, seller.place, premium[t] * energy);
      owe(`${type} payout`, t, seller.place, buyer.place, payout * energy);
    }
  }
}

function oweAgreed(evidence: Evidence, owe: Owe): void {
  const { day, parties } = evidence;
  for (const { t, type, buyer, seller, premium } of evidence.signed) owe(`${type} premium`, t, buyer, seller, premium);
  for (const row of evidence.exercised) {
    const { t, type, buyer, seller, power, strike } = row;
    owe(`${type} strike`, t, buyer, seller, strike * power * day.hours);
    if (reducesLoad(evidence, row)) continue;
    const price = energyPrice(evidence, 'real-time', t, parties[buyer].node);
    owe(`${type} delivery`, t, seller, buyer, price * power * day.hours);
  }
}

/** Each exercise is of a signed contract, within its power, once in an interval, and in `dispatch.csv` too. */
function checkExercises(evidence: Evidence): void {
  const { day, parties } = evidence;
  const signed = new Map(evidence.signed.map((row) => [row.id, row]));
  const seen = new Set<string>();
  const powers = new Sheets(day.count, parties.length);
  const termsOf = ({ type, seller, buyer, strike }: ContractRow): string => [type, seller, buyer, strike].join();
  for (const row of evidence.exercised) {
    const { t, id, type, seller, buyer, power } = row;
    const terms = signed.get(id);
    const breach = (why: string): void =>
      evidence.breach('payment', parties[buyer], t, say`it exercises ${power} MW of contract ${id}, ${why}`);
    if (!terms || termsOf(terms) !== termsOf(row) || t < terms.t) breach('which was not signed on those terms');
    else if (exceeds(power, terms.power)) breach(say`which allows ${terms.power}`);
    else if (seen.has(`${t} ${id}`)) breach('for the second time in the interval');
    seen.add(`${t} ${id}`);
    powers.open(type).add(t, seller, power);
    powers.open(type).add(t, buyer, -power);
  }
  for (const type of new Set(evidence.signed.map((row) => row.type))) {
    const [listed, exercised] = [evidence.positions.of(`real-time ${type}`), powers.of(type)];
    for (let t = 0; t < day.count; t++) {
      for (const party of parties) {
        const [power, due] = [listed.at(t, party.place), exercised.at(t, party.place)];
        if (differs(power, due))
          evidence.breach('delivery', party, t, say`its ${type} position is ${power} MW, but ${due} were exercised`);
      }
    }
  }
}

/** A buyer gets back no more than the premiums that it paid. */
function checkRefunds(evidence: Evidence): void {
  for (const type of new Set(evidence.signed.map((row) => row.type))) {
    const refunds = evidence.receipts.named.get(`${type} not delivered`);
    if (!refunds) continue;
    const paid = new Float64Array(evidence.parties.length);
    for (const row of evidence.signed) if (row.type === type) paid[row.buyer] += Math.max(0, row.premium);
    for (const party of evidence.parties) {
      const [got, most] = [overDay(evidence, (t) => refunds.at(t, party.place)), paid[party.place]];
      if (overpaid(got, most))
        evidence.breach('payment', party, 0, say`it gets back ${got} of the day's ${type} premiums of ${most}`);
    }
  }
}

export function checkContracts(evidence: Evidence, accounts: Accounts): void {
  const [due, unknown] = [0, 0].map(() => new Sheets(evidence.day.count, evidence.parties.length));
  const owe: Owe = (reason, t, payer, payee, amount) => {
    due.open(reason).add(t, payer, -amount || 0);
    due.open(reason).add(t, payee, amount || 0);
    if (Number.isNaN(amount)) for (const place of [payer, payee]) unknown.open(reason).add(t, place, 1);
  };
  oweHedges(evidence, owe);
  oweAgreed(evidence, owe);
  // The table shows neither what the parties chose to pay each other, nor the window over which a premium is spread.
  for (const { type, seller, buyer } of evidence.signed) {
    for (const reason of ['payment', 'fee', 'not delivered'].map((what) => `${type} ${what}`)) {
      if (!evidence.receipts.named.has(reason)) continue;
      for (let t = 0; t < evidence.day.count; t++) owe(reason, t, buyer, seller, NaN);
    }
  }
  for (const [reason, sheet] of due.named) {
    const free = unknown.of(reason);
    accounts.expect(
      reason,
      ({ place }, t) => (free.at(t, place) ? NaN : sheet.at(t, place)),
      () => 'by its contracts',
    );
  }
  checkExercises(evidence);
  checkRefunds(evidence);
}
