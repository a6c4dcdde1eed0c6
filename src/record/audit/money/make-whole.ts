// Under commitment a plant that offers at cost loses nothing, and no make-whole payment leaves a profit.
import { consumed, consumedByAll, paidOut, type Accounts } from './accounts.js';
import { mispaid, say } from '../breach.js';
import { cameAsForecast, overDay, type Evidence } from '../evidence/evidence.js';
import { costOf, costOfStart, runnable } from '../physics/plant.js';
import { isFlat } from '../physics/products.js';
import type { ReserveProduct } from '../physics/reserve.js';
import type { Running } from '../physics/running.js';

function runningCost(evidence: Evidence, { plant, standings }: Running): number {
  const { noLoadCost } = plant.config;
  return overDay(evidence, (t) => {
    const { on, output = 0 } = standings[t + 1];
    const { hourly } = costOf(evidence, plant, 'real-time', t, output);
    if (!on) return 0;
    const start = standings[t].on === false ? costOfStart(evidence, plant, standings[t].hours) : 0;
    return (hourly + noLoadCost) * evidence.day.hours + start;
  });
}

/**
 * Whether the promise of no loss holds for it today. Output that costs more than the cap cannot be offered at cost, and
 * only a premium that is always paid is sure when a plant offers.
 */
function isCovered(evidence: Evidence, { plant, standings }: Running): boolean {
  const { support } = plant.config;
  return (
    plant.strategy === 'cost' &&
    (!support || (support.type === 'premium' && support.negativeHours === 'paid')) &&
    !plant.config.mustRun &&
    plant.series.every((place) => cameAsForecast(evidence.series[place])) &&
    standings.slice(1).every(({ output = 0 }, t) => {
      return costOf(evidence, plant, 'real-time', t, output).marginal <= evidence.rules.priceCap;
    })
  );
}

/** A plant that nothing makes whole bears the cost of its own shape within a day-ahead product. */
function isShaped(evidence: Evidence, { plant }: Running): boolean {
  return !isFlat(evidence, (t) => runnable(evidence, plant, 'day-ahead', t));
}

function checkCharges(evidence: Evidence, accounts: Accounts): void {
  const [payments, charges] = [accounts.take('make-whole'), accounts.take('make-whole cost')];
  const total = overDay(evidence, (t) => paidOut(evidence, payments, t));
  const volume = overDay(evidence, (t) => consumedByAll(evidence, t));
  for (const party of evidence.parties) {
    if (party === evidence.iso) continue;
    const share = volume > 0 ? overDay(evidence, (t) => consumed(evidence, party, t)) / volume : 0;
    const paid = -overDay(evidence, (t) => charges.at(t, party.place));
    if (!mispaid(paid, share * total)) continue;
    const message = say`it pays ${paid} of the day's make-whole cost of ${total}, but its share is ${share * total}`;
    evidence.breach('payment', party, 0, message);
  }
}

export function checkMakeWhole(
  evidence: Evidence,
  accounts: Accounts,
  plants: readonly Running[],
  products: readonly ReserveProduct[],
): void {
  const { rules, receipts, stages } = evidence;
  const payments = accounts.take('make-whole');
  const eligible = new Set<number>();
  for (const { plant, limits } of rules.commitment ? plants : []) {
    const ramps = Math.min(limits.rampUp, limits.rampDown) < Infinity;
    if (limits.switched || (ramps && !plant.config.mustRun)) eligible.add(plant.place);
  }
  for (let t = 0; t < evidence.day.count; t++) {
    payments.row(t).forEach((got, place) => {
      if (place === evidence.iso.place || !got || (got > 0 && eligible.has(place))) return;
      evidence.breach(
        'make-whole',
        evidence.parties[place],
        t,
        say`it gets ${got} of make-whole, which no rule allows`,
      );
    });
  }
  if (!rules.commitment) return;

  const earnings = [
    ...stages.map((stage) => `${stage} energy`),
    ...products.flatMap(({ name }) => [`day-ahead ${name}`, `${name} not delivered`]),
    'reserve energy',
    'redispatch',
    'redispatch commitment',
    'imbalance',
    'support',
  ].map((reason) => receipts.of(reason));
  for (const running of plants) {
    const { plant } = running;
    // Without its output, its cost is unknown.
    if (running.standings.slice(1).some(({ atMost }) => atMost !== undefined)) continue;
    const uplift = overDay(evidence, (t) => payments.at(t, plant.place));
    const earned = overDay(evidence, (t) => earnings.reduce((total, sheet) => total + sheet.at(t, plant.place), 0));
    const cost = runningCost(evidence, running);
    const profit = earned + uplift - cost;
    // The solver's rounding of each output counts at up to the cap.
    if (Math.abs(profit) <= 0.01 + 1e-7 * Math.abs(cost)) continue;
    const figures = say`it gets ${earned} from the market and ${uplift} of make-whole for costs of ${cost}`;
    const paidAt = evidence.day.times.findIndex((_, t) => payments.at(t, plant.place) > 0);
    if (profit > 0 && uplift > 0.01 && eligible.has(plant.place))
      evidence.breach('make-whole', plant, paidAt, say`${figures}, which leaves a profit of ${profit} in the day`);
    else if (profit < 0 && isCovered(evidence, running) && (eligible.has(plant.place) || !isShaped(evidence, running)))
      evidence.breach('make-whole', plant, 0, say`${figures}, so it loses ${-profit} in the day by offering at cost`);
  }
  checkCharges(evidence, accounts);
}
