// Payments for redispatch. The tables hold no offers, so only one at cost is held to its amount, and others to bounds.
import { REDISPATCH } from '../../../market/network.js';
import { overpaid, say } from '../breach.js';
import { energyPrice, isPaidAsBid, type Evidence, type Party, type Plant } from '../evidence/evidence.js';
import { costOf, costOfStart } from '../physics/plant.js';
import type { Running, Standing } from '../physics/running.js';
import { movesOf } from '../physics/zones.js';
import { consumed, consumedByAll, paidOut, type Accounts } from './accounts.js';

/** Per hour, for going from one power to another. NaN where the tables do not show it. */
function exactlyDue(evidence: Evidence, party: Party, t: number, from: number, to: number): number {
  const { priceFloor, priceCap } = evidence.rules;
  if (party.kind === 'retailer' && to > from && !isPaidAsBid(evidence, 'real-time')) {
    const { slope } = party.config as { slope: number };
    return slope === 0 ? (to - from) * energyPrice(evidence, 'real-time', t, party.node) : NaN;
  }
  if (party.kind !== 'generator' || party.strategy !== 'cost' || (party as Plant).config.support) return NaN;
  const [first, last] = [from, to].map((output) => costOf(evidence, party as Plant, 'real-time', t, output));
  const offered = [first, last].every(({ marginal }) => marginal >= priceFloor && marginal <= priceCap);
  return offered ? last.hourly - first.hourly : NaN;
}

function checkMoves(evidence: Evidence, accounts: Accounts): void {
  const { day, energy, rules } = evidence;
  const [moves, receipts] = [movesOf(evidence), accounts.take(REDISPATCH)];
  const ends = ({ place }: Party, t: number): [number, number] => {
    const ran = energy['real-time'].at(t, place);
    return [ran - moves.at(t, place), ran];
  };
  accounts.expect(
    REDISPATCH,
    (party, t) => {
      const [from, to] = ends(party, t);
      if (from === to) return 0;
      const exact = exactlyDue(evidence, party, t, from, to) * day.hours;
      const most = (to - from) * (to > from ? rules.priceCap : rules.priceFloor) * day.hours;
      return Number.isNaN(exact) && overpaid(receipts.at(t, party.place), most) ? most : exact;
    },
    (party, t) => say`for going from ${ends(party, t)[0]} to ${ends(party, t)[1]} MW`,
  );
}

/** By interval: the start and no-load costs of being on so. */
function fixedCosts(evidence: Evidence, plant: Plant, first: Standing, isOn: (t: number) => boolean): number[] {
  const { hours } = evidence.day;
  let [was, age] = [first.on, first.hours];
  return evidence.day.times.map((_, t) => {
    const on = isOn(t);
    const cost = on ? plant.config.noLoadCost * hours + (was === false ? costOfStart(evidence, plant, age) : 0) : 0;
    [was, age] = [on, was === !on ? hours : age + hours];
    return cost;
  });
}

function checkCommitment(evidence: Evidence, accounts: Accounts, plants: readonly Running[]): void {
  const due = new Map<Party, number[]>();
  for (const { plant, limits, standings } of plants) {
    if (!limits.switched) continue;
    const [real, traded] = ['committed', 'marketCommitted'].map((state) =>
      fixedCosts(evidence, plant, standings[0], (t) => evidence.state(plant, state, t) > 0),
    );
    due.set(
      plant,
      real.map((cost, t) => cost - traded[t]),
    );
  }
  accounts.expect(
    'redispatch commitment',
    (party, t) => due.get(party)?.[t] ?? 0,
    () => "for its start and no-load costs beyond the market's",
  );
}

export function checkRedispatchPay(evidence: Evidence, accounts: Accounts, plants: readonly Running[]): void {
  checkMoves(evidence, accounts);
  checkCommitment(evidence, accounts, plants);
  const paid = [REDISPATCH, 'redispatch commitment'].map((reason) => evidence.receipts.of(reason));
  const costs = evidence.day.times.map((_, t) => paidOut(evidence, paid[0], t) + paidOut(evidence, paid[1], t));
  const volumes = costs.map((_, t) => consumedByAll(evidence, t));
  accounts.expect(
    'redispatch cost',
    (party, t) => (volumes[t] > 0 ? (-costs[t] * consumed(evidence, party, t)) / volumes[t] : 0),
    (party, t) => say`for ${consumed(evidence, party, t)} of the ${volumes[t]} MW that share ${costs[t]}`,
  );
}
