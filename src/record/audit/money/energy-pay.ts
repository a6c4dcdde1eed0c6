// Payments for energy. The tables hold no offers, so pay-as-bid is held to its bounds and its totals.
import type { Stage } from '../../../market/rules.js';
import { mean } from '../../../math/statistics.js';
import { consumedByAll, paidOut, type Accounts } from './accounts.js';
import { mispaid, overpaid, say, SLACK } from '../breach.js';
import { isPaidAsBid, type Evidence, type Party, type Plant } from '../evidence/evidence.js';
import { availableTo, costOf, limitsOf } from '../physics/plant.js';
import { productsOf } from '../physics/products.js';

const BALANCE = 'pay-as-bid balance';

const offersAtCost = ({ strategy, config }: Plant): boolean => strategy === 'cost' && !config.support;

/** What a plant asks a day ahead if it offers at cost, and no offer is moved to the floor or the cap. */
function askedAtCost(evidence: Evidence, party: Party, t: number, sold: number): number {
  if (party.kind !== 'generator' || !offersAtCost(party as Plant)) return NaN;
  const { priceFloor, priceCap } = evidence.rules;
  const costs = productsOf(evidence)[t].map((at, _, product) => {
    const [first, last] = [0, sold].map((output) => costOf(evidence, party as Plant, 'day-ahead', at, output));
    const beyond = product.length > 1 && sold > availableTo(evidence, party as Plant, 'day-ahead', at);
    return beyond || first.marginal < priceFloor || last.marginal > priceCap ? NaN : last.hourly;
  });
  return mean(costs) * evidence.day.hours;
}

/**
 * The marginal price is not published under pay-as-bid. At each node it is at least the cost of the dearest output
 * that is offered at cost and could have been turned down.
 */
function leastMarginalPrices(evidence: Evidence, stage: Stage, t: number): Map<number, number> {
  const { iso, positions, rules } = evidence;
  const downward = iso.config.reserves.filter(({ direction }) => direction === 'down');
  const prices = new Map<number, number>();
  for (const plant of evidence.all('generator')) {
    const { switched, rampUp, rampDown } = limitsOf(evidence, plant);
    const sold = evidence.energy[stage].at(t, plant.place);
    const held = downward.some(({ name }) => positions.of(`day-ahead ${name}`).at(t, plant.place) > 0);
    const tied = switched || plant.config.mustRun || Math.min(rampUp, rampDown) < Infinity || held;
    if (!offersAtCost(plant) || tied || sold < 1e-3) continue;
    const { marginal } = costOf(evidence, plant, stage, t, sold - 1e-3);
    prices.set(plant.node, Math.max(prices.get(plant.node) ?? rules.priceFloor, Math.min(marginal, rules.priceCap)));
  }
  return prices;
}

function checkStage(evidence: Evidence, accounts: Accounts, stage: Stage, earlier: readonly Stage[]): void {
  const { day, rules, energy } = evidence;
  const reason = `${stage} energy`;
  const [receipts, prices] = [accounts.take(reason), evidence.prices.of(reason)];
  const asBid = isPaidAsBid(evidence, stage);
  const afterAsBid = earlier.some((one) => isPaidAsBid(evidence, one));
  const afterBids = earlier.at(-1) === 'intermediate' && isPaidAsBid(evidence, 'intermediate');
  const previous = earlier.length > 0 ? energy[earlier.at(-1)!] : undefined;

  for (let t = 0; t < day.count; t++) {
    const marginal = asBid && previous ? leastMarginalPrices(evidence, stage, t) : undefined;
    for (const party of evidence.parties) {
      if (party === evidence.iso) continue;
      const [before, after] = [previous?.at(t, party.place) ?? 0, energy[stage].at(t, party.place)];
      const [got, change] = [receipts.at(t, party.place), after - before];
      if (got === 0 && change === 0) continue;
      const price = prices.given(t, party.node);
      const breach = (why: string): void => {
        const message = say`it gets ${got} for ${reason} on going from ${before} to ${after} MW, but ${why}`;
        evidence.breach('payment', party, t, message);
      };
      const atPrice = change * day.hours * (price || 0);
      const unwinds = before * change < 0;
      // What it sold as bid at the intermediate stage, and still offers, it may buy back for less than the price.
      const spared = afterBids && change < 0 && before > Math.max(0, energy['day-ahead'].at(t, party.place)) + SLACK;
      const atFloor = change * day.hours * rules.priceFloor;
      if (Number.isNaN(price) && Math.abs(change) > SLACK) breach('there is no price');
      else if (spared) {
        if (overpaid(got, atFloor)) breach(say`the price floor allows at most ${atFloor}`);
      } else if (asBid && (unwinds || change > 0)) {
        // A sale is bought back at the marginal price or more.
        const least = (after >= 0 ? marginal?.get(party.node) : undefined) ?? rules.priceFloor;
        const most = day.hours * change * (change > 0 ? rules.priceCap : least);
        const asked = previous ? NaN : askedAtCost(evidence, party, t, after);
        if (overpaid(got, most)) breach(say`the marginal price allows at most ${most}`);
        else if (mispaid(got, asked)) breach(say`its offer at cost comes to ${asked}`);
      } else if (unwinds && afterAsBid ? overpaid(got, atPrice) : mispaid(got, atPrice))
        breach(say`the price of ${price || 0} makes that ${atPrice}`);
    }
  }
}

/** Under pay-as-bid the buyers pay what the sellers get, and the ISO neither gains nor loses. */
function checkTotals(evidence: Evidence, accounts: Accounts): void {
  const { stages, day, parties, energy } = evidence;
  const asBid = stages.filter((stage) => isPaidAsBid(evidence, stage));
  if (asBid.length === 0) return;
  const balance = accounts.take(BALANCE);
  const sheets = [balance, ...stages.map((stage) => accounts.take(`${stage} energy`))];
  for (let t = 0; t < day.count; t++) {
    const buys = ({ place }: Party, stage: Stage): boolean => energy[stage].at(t, place) < 0;
    for (const party of parties) {
      const got = balance.at(t, party.place);
      if (party !== evidence.iso && mispaid(got, 0) && !stages.some((stage) => buys(party, stage)))
        evidence.breach('payment', party, t, say`it gets ${got} as ${BALANCE}, but buys nothing`);
    }
    const breach = (what: string, net: number): void =>
      evidence.breach('payment', evidence.iso, t, say`payments for ${what} leave it with ${-net}, not 0`);
    const ahead = paidOut(evidence, sheets[1], t);
    const net = sheets.reduce((total, sheet) => total + paidOut(evidence, sheet, t), 0);
    const hasBuyers =
      consumedByAll(evidence, t) > 0 && stages.every((stage) => parties.some((one) => buys(one, stage)));
    // The ISO keeps the rent where prices differ by node.
    const hasRent = stages.some((stage) => new Set(evidence.prices.of(`${stage} energy`).row(t)).size > 1);
    if (asBid[0] === 'day-ahead' && mispaid(ahead, 0)) breach('day-ahead energy', ahead);
    else if (!hasRent && hasBuyers && mispaid(net, 0)) breach('energy', net);
  }
}

export function checkEnergyPay(evidence: Evidence, accounts: Accounts): void {
  evidence.stages.forEach((stage, i) => checkStage(evidence, accounts, stage, evidence.stages.slice(0, i)));
  checkTotals(evidence, accounts);
}
