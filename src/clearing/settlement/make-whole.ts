// A plant that the ISO runs at a loss is paid up to its costs, once a day, and never beyond them.
import { area, topOf } from '../../market/curve.js';
import { startCostAfter } from '../../market/limits.js';
import { REDISPATCH } from '../../market/network.js';
import { IMBALANCE } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import type { Operator } from '../dispatch/operator.js';
import { SLACK } from '../physics/range.js';
import { hasRamps, isPlant, isSwitched, type Plant } from '../physics/resource.js';
import { stagesOf, type Outcome, type Session } from '../session.js';
import { chargeConsumers } from './consumers.js';
import { askedFor, lotsOf, paidFor, soldInBlocks, type Lot } from './positions.js';
import type { SettledSupport } from './support.js';

/** By agent and then interval: net receipts from the auctions, for energy and for reserve. */
function receiptsOf(
  { ledger, market, day }: Session,
  { system }: Operator,
): Record<'energy' | 'reserve', Float64Array[]> {
  const [energy, reserve] = [0, 1].map(() => market.ids.map(() => new Float64Array(day.count)));
  const books = new Map<string, Float64Array[]>([
    ...['day-ahead', 'intermediate', 'real-time'].map((stage) => [`${stage} energy`, energy] as const),
    ...system.products.flatMap(({ name }) => [
      [`day-ahead ${name}`, reserve] as const,
      [`${name} not delivered`, reserve] as const,
    ]),
    ['reserve energy', reserve] as const,
    [REDISPATCH, energy] as const,
    ['redispatch commitment', energy] as const,
    [IMBALANCE, energy] as const,
  ]);
  for (const { interval, payer, payee, reason, amount } of ledger.payments()) {
    const book = books.get(reason);
    if (!book) continue;
    book[payee][interval] += amount;
    book[payer][interval] -= amount;
  }
  return { energy, reserve };
}

/** Whether it asked more than its cost, in a later stage, for some of the energy that it then bought back. */
function boughtBackByChoice({ market }: Session, stages: readonly Outcome[], agent: number): boolean {
  return stages.slice(1).some((outcome, i) => {
    const [from, to] = [outcome.powers[agent], countedOn(stages[i], agent)];
    return (
      to > from + SLACK &&
      askedFor(market, { outcome, from, to }, agent) > area(outcome.basis!.costs[agent], from, to) + SLACK
    );
  });
}

/** Per hour: the margin that it would have made on day-ahead energy which it did not deliver. */
function marginMissed({ market }: Session, { agent }: Plant, [dayAhead, ...later]: readonly Outcome[]): number {
  const lot: Lot = {
    outcome: dayAhead,
    from: Math.min(...later.map(({ powers }) => powers[agent])),
    to: dayAhead.powers[agent],
  };
  return lot.to > lot.from ? paidFor(market, lot, agent) - askedFor(market, lot, agent) : 0;
}

/** Per hour. An offer for a long product asks the mean of its intervals' costs, and this interval's may be another. */
function askedWithin({ market }: Session, lot: Lot, agent: number): number {
  const { costs, within } = lot.outcome.basis!;
  const shift = within ? area(within.costs[agent], lot.from, lot.to) - area(costs[agent], lot.from, lot.to) : 0;
  return askedFor(market, lot, agent) + shift;
}

/** The MW that a stage counted on. An interval of a long product may be expected to fall short of its mean. */
function countedOn({ powers, basis }: Outcome, agent: number): number {
  return basis!.within ? Math.min(powers[agent], topOf(basis!.within.costs[agent])) : powers[agent];
}

/**
 * The cost of what really ran, less all that the day paid for it. The cost is the lower of its true cost, net of
 * `support`, and the offers that won its awards. Losses from its own failures, financial positions or dearer offers are
 * its own.
 */
function lossOf(
  session: Session,
  operator: Operator,
  r: number,
  receipts: ReturnType<typeof receiptsOf>,
  support?: readonly number[],
): number {
  const { market, day, financial } = session;
  const plant = operator.system.resources[r] as Plant;
  const { agent, limits } = plant;
  const { startCost = 0, noLoadCost = 0 } = limits.switching ?? {};
  let [trueCost, offered, earned, failed] = [0, 0, sum(receipts.reserve[agent]), false];
  operator.history.forEach((standings, t) => {
    const all = stagesOf(session, t);
    const stages = financial.includes(agent) ? all.slice(1) : all;
    const realTime = all.at(-1)!;
    const { on, output } = standings[r];
    const cost = realTime.basis!.costs[agent];
    const lots = lotsOf(stages, agent, 1);
    const spilled = { outcome: realTime, from: realTime.powers[agent], to: output! };
    const before = operator.history[t - 1]?.[r] ?? limits.initial;
    const start =
      on && before.on === false && limits.switching ? startCostAfter(limits.switching, before.intervals) : 0;
    const fixed = start + (on ? noLoadCost * day.hours : 0);
    const fuel = area(cost, 0, output!) * day.hours - (support?.[t] ?? 0);
    // A supported plant's offer counts on support, which output that is spilled does not earn.
    const forSpill = market.supported.has(agent)
      ? area(cost, spilled.from, spilled.to)
      : askedWithin(session, spilled, agent);
    const asked = sum([...lots.map((lot) => askedWithin(session, lot, agent)), forSpill]) * day.hours;
    trueCost += fuel + fixed;
    // A block's price already covers its fixed costs, with a hot start.
    const inBlock = stages === all && soldInBlocks(all[0], agent) > 0;
    offered += inBlock ? asked + Math.max(0, start - startCost) : Math.min(asked, fuel) + fixed;

    failed ||= all.slice(1).some(({ basis }, i) => topOf(basis!.costs[agent]) < countedOn(all[i], agent) - SLACK);
    const atFault = stages !== all || failed || boughtBackByChoice(session, all, agent);
    const missed = stages === all ? Math.max(0, marginMissed(session, plant, all) - (on ? 0 : noLoadCost)) : 0;
    const delivered = (sum(lots.map((lot) => paidFor(market, lot, agent))) + missed) * day.hours;
    earned += atFault ? Math.max(receipts.energy[agent][t], delivered) : receipts.energy[agent][t];
  });
  return Math.min(trueCost, offered) - earned;
}

/** Makes plants whole at the consumers' cost, and gives the sum paid. A plant that must run has chosen to. */
export function makeWhole(session: Session, operator: Operator, support: SettledSupport['earned']): number {
  const { ledger, market } = session;
  if (!market.rules.commitment) return 0;
  const receipts = receiptsOf(session, operator);
  let total = 0;
  operator.system.resources.forEach((plant, r) => {
    if (!isPlant(plant) || plant.limits.mustRun || !(isSwitched(plant) || hasRamps(plant))) return;
    const loss = lossOf(session, operator, r, receipts, support.get(plant.agent));
    if (loss <= 1e-6) return;
    const last = operator.history.findLastIndex((standings) => standings[r].on);
    ledger.pay('market', Math.max(0, last), market.iso, plant.agent, 'make-whole', loss);
    total += loss;
  });
  const outcomes = session.energy['real-time'];
  const volume = sum(outcomes.map((outcome) => outcome.volume));
  for (const outcome of outcomes)
    chargeConsumers(session, outcome, 'make-whole cost', (total * outcome.volume) / volume);
  return total;
}
