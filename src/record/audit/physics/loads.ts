// What each load needs, and the demand response that reduces it.
import type { LseConfig } from '../../../agents/lse/schema.js';
import type { Stage } from '../../../market/rules.js';
import { sum } from '../../../math/statistics.js';
import { Sheet, type ContractRow } from '../evidence/books.js';
import { exceeds, say, SLACK } from '../breach.js';
import { energyPrice, type Evidence, type Party } from '../evidence/evidence.js';

/** These are carried by an aggregator's customers, not by its `capacity`. */
const PROGRAMMES = ['posted-price', 'linear-response'];

/** The table does not give a contract's product. An aggregator's is load reduction, unless it was settled as energy. */
export function reducesLoad({ parties, receipts }: Evidence, { t, type, seller }: ContractRow): boolean {
  return parties[seller].kind === 'aggregator' && Number.isNaN(receipts.of(`${type} delivery`).given(t, seller));
}

/** The auction's demand response as it was delivered. It has real-time rows only where it was cut. */
export function deliveredResponse({ positions }: Evidence, t: number): Sheet {
  const cut = positions.of('real-time demand-response');
  return cut.has(t) ? cut : positions.of('intermediate demand-response');
}

/** MW of load reduction that each agent gave, or got if negative. */
function responseOf(evidence: Evidence, counts: (row: ContractRow) => boolean): Sheet {
  const response = new Sheet(evidence.day.count, evidence.parties.length);
  for (let t = 0; t < evidence.day.count; t++)
    deliveredResponse(evidence, t)
      .row(t)
      .forEach((power, place) => response.add(t, place, power || 0));
  for (const row of evidence.exercised) {
    if (!reducesLoad(evidence, row) || !counts(row)) continue;
    response.add(row.t, row.seller, row.power);
    response.add(row.t, row.buyer, -row.power);
  }
  return response;
}

/** Enrolled customers' meters move an LSE's load. Only its `mismatch` shows them, and without that it is NaN. */
function actualLoad(evidence: Evidence, lse: Party<LseConfig>, t: number): number {
  const { load, wind } = lse.config;
  const at = (quantity: typeof load, stage: Stage): number => evidence.value(lse, quantity, stage, t);
  const mismatch = evidence.states.of('mismatch').given(t, lse.place);
  if (!Number.isNaN(mismatch)) return at(load, 'day-ahead') + mismatch + at(wind, 'real-time') - at(wind, 'day-ahead');
  const metered = evidence
    .all('aggregator')
    .some(({ config, strategy }) => config.customers || strategy === 'enrolled');
  return metered ? NaN : at(load, 'real-time');
}

export function checkResponse(evidence: Evidence): void {
  const auction = evidence.positions.of('intermediate demand-response');
  if (auction.row(0).length + evidence.exercised.length === 0) return;
  const response = responseOf(evidence, ({ type }) => !PROGRAMMES.includes(type));
  const programmes = responseOf(evidence, () => true);
  for (let t = 0; t < evidence.day.count; t++) {
    const breach = (party: Party, message: string): void => evidence.breach('delivery', party, t, message);
    const delivered = deliveredResponse(evidence, t);
    for (const party of evidence.parties) {
      const [sold, given] = [auction.at(t, party.place), delivered.at(t, party.place)];
      const side = party.kind === 'aggregator' ? 1 : party.kind === 'lse' ? -1 : 0;
      if (exceeds(Math.abs(sold), side * sold))
        breach(party, say`its kind cannot have a position of ${sold} MW in demand response`);
      else if (exceeds(Math.abs(given), Math.abs(sold)) || side * given < -SLACK)
        breach(party, say`its demand response is ${given} MW in real time, but it traded ${sold}`);
    }
    for (const seller of evidence.all('aggregator')) {
      const [expected, actual] = (['intermediate', 'real-time'] as const).map((stage) =>
        evidence.value(seller, seller.config.capacity ?? 0, stage, t),
      );
      const [sold, given] = [auction.at(t, seller.place), response.at(t, seller.place)];
      if (exceeds(sold, expected)) breach(seller, say`it sells ${sold} MW of load reduction, but has ${expected}`);
      else if (exceeds(given, actual)) breach(seller, say`it reduces load by ${given} MW, but can by ${actual}`);
    }
    for (const lse of evidence.all('lse')) {
      // A programme can also raise the load, which leaves more to reduce.
      const reduced = -Math.max(response.at(t, lse.place), programmes.at(t, lse.place));
      const load = Math.max(0, actualLoad(evidence, lse, t));
      if (exceeds(reduced, load)) breach(lse, say`its load of ${load} MW is reduced by ${reduced}`);
    }
  }
}

/** MW that a load buys in real time. `least` is what it must have at any price. NaN is unknown. */
export interface Need {
  readonly party: Party;
  readonly least: readonly number[];
  readonly most: readonly number[];
}

/** A fleet's need is left out, since it follows from each vehicle's arrival. */
export function needsOf(evidence: Evidence): Need[] {
  const { priceFloor, priceCap } = evidence.rules;
  const each = (value: (t: number) => number): number[] => evidence.day.times.map((_, t) => value(t));
  const retailers = evidence.all('retailer').map((party) => {
    const { demand, slope, forwardDemand, forwardSlope } = party.config;
    function needAt(price: number, t: number): number {
      const published = energyPrice(evidence, 'day-ahead', t, party.node);
      const ahead = Number.isNaN(published) ? price : published;
      const fixed = evidence.value(party, forwardDemand, 'day-ahead', t) - forwardSlope * ahead;
      return Math.max(0, evidence.value(party, demand, 'real-time', t) - slope * price) + Math.max(0, fixed);
    }
    return { party, least: each((t) => needAt(priceCap, t)), most: each((t) => needAt(priceFloor, t)) };
  });
  const response = evidence.all('lse').length > 0 ? responseOf(evidence, () => true) : undefined;
  const lses = evidence.all('lse').map((party) => {
    const most = each((t) => Math.max(0, actualLoad(evidence, party, t) + response!.at(t, party.place)));
    return { party, most, least: each((t) => most[t] - evidence.value(party, party.config.wind, 'real-time', t)) };
  });
  const alces = evidence.all('alce').map((party) => {
    const { fixed, shiftable, adjustable } = party.config;
    const least = each((t) => evidence.value(party, fixed, 'real-time', t));
    const deferrable = sum([...shiftable.map(({ power }) => power), ...adjustable.map(({ maxPower }) => maxPower)]);
    return { party, least, most: least.map((power) => power + deferrable) };
  });
  return [...retailers, ...lses, ...alces];
}
