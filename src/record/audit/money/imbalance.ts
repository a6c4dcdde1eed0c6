// Dual pricing. The tables hold no orders, so an imbalance is held to its bounds, and exactly where an agent has no say.
import type { Accounts } from './accounts.js';
import { exceeds, overpaid, say, SLACK } from '../breach.js';
import { cameAsForecast, energyPrice, isPaidAsBid, type Evidence, type Party } from '../evidence/evidence.js';
import { Sheet } from '../evidence/books.js';
import { reducesLoad } from '../physics/loads.js';
import { availableTo } from '../physics/plant.js';
import { hasFlatForecasts } from '../physics/products.js';

/** MW that each agent delivered to another under a contract for energy. */
function tradedOf(evidence: Evidence): Sheet {
  const traded = new Sheet(evidence.day.count, evidence.parties.length);
  for (const row of evidence.exercised) {
    if (reducesLoad(evidence, row)) continue;
    traded.add(row.t, row.seller, row.power);
    traded.add(row.t, row.buyer, -row.power);
  }
  return traded;
}

/** The least and most MW of a change that can be the agent's own doing. */
function boundsOf(evidence: Evidence, party: Party, t: number, before: number, change: number): [number, number] {
  const { rules, positions } = evidence;
  const called = positions.of('real-time reserve-called').at(t, party.place);
  const any: [number, number] = [Math.min(0, change), Math.max(0, change - called)];
  if (!(energyPrice(evidence, 'day-ahead', t, party.node) < rules.priceCap) || isPaidAsBid(evidence, 'day-ahead'))
    return any;
  const plant = evidence.all('generator').find((one) => one === party);
  if (plant) {
    if (plant.config.support?.type === 'feed-in-tariff') return [0, 0];
    const sameOrder =
      plant.strategy === 'cost' &&
      !plant.config.support &&
      hasFlatForecasts(evidence, plant) &&
      plant.series.every((place) => cameAsForecast(evidence.series[place]));
    if (sameOrder) return [0, 0];
    const missing = availableTo(evidence, plant, 'real-time', t) - before;
    return missing < 0 && called === 0 ? [any[0], Math.max(missing, any[0])] : any;
  }
  const town = evidence.all('retailer').find((one) => one === party);
  if (!town || town.config.slope > 0 || town.config.forwardSlope > 0 || town.config.forwardDemand !== 0) return any;
  const demand = evidence.value(town, town.config.demand, 'real-time', t);
  // Load that is shed has followed the ISO, and so has load that an earlier stage left unserved.
  const served = Math.abs(before + change + demand) < SLACK;
  const bidInFull = !rules.intermediateEnergy && town.strategy === 'forecast';
  const bought = Math.abs(before + evidence.value(town, town.config.demand, 'day-ahead', t)) < SLACK;
  return served && called === 0 && (change > 0 || (bidInFull && bought)) ? [change, change] : any;
}

export function checkImbalance(evidence: Evidence, accounts: Accounts): void {
  const { rules, day, stages, energy, positions, parties } = evidence;
  if (rules.imbalance !== 'dual') return;
  const [imbalances, traded] = [positions.of('real-time imbalance'), tradedOf(evidence)];
  for (let t = 0; t < day.count; t++) {
    for (const party of parties) {
      const { place } = party;
      const before = energy[stages.at(-2)!].at(t, place);
      const auctioned = energy['real-time'].at(t, place);
      const [change, imbalance] = [auctioned - before - traded.at(t, place), imbalances.at(t, place)];
      const [least, most] =
        traded.at(t, place) === 0
          ? boundsOf(evidence, party, t, before, change)
          : [Math.min(0, change), Math.max(0, change)];
      if (!exceeds(least, imbalance) && !exceeds(imbalance, most)) continue;
      const message = say`its imbalance is ${imbalance} MW of a change of ${change}, but must be ${least} to ${most}`;
      evidence.breach('payment', party, t, message);
    }
  }

  const receipts = accounts.take('imbalance');
  // Pay-as-bid publishes no marginal price, so there a charge is only held within the range of prices.
  const asBid = isPaidAsBid(evidence, 'day-ahead') || isPaidAsBid(evidence, 'real-time');
  accounts.expect(
    'imbalance',
    ({ place, node }, t) => {
      const energy = imbalances.at(t, place) * day.hours;
      const spread = energyPrice(evidence, 'real-time', t, node) - energyPrice(evidence, 'day-ahead', t, node);
      if (!asBid) return 0 - (Math.max(0, energy * spread) || 0);
      const [got, least] = [receipts.at(t, place), -Math.abs(energy) * (rules.priceCap - rules.priceFloor)];
      return overpaid(got, 0) ? 0 : Math.max(got, least);
    },
    ({ place }, t) => say`on an imbalance of ${imbalances.at(t, place)} MW`,
  );
}
