import type { Curve } from '../market/curve.js';
import type { Call } from '../market/messages.js';
import type { Operator } from './dispatch/operator.js';
import { callReserve, keptReserve, withUncalled, type ReserveCall } from './dispatch/reserve.js';
import { settleExercises } from './contracts/exercises.js';
import type { Period } from './physics/resource.js';
import { deliverResponse, tradeResponse } from './contracts/demand-response.js';
import { ZonalOperator } from './redispatch/operator.js';
import type { RevealStage } from './reveal.js';
import { holdingsFor } from './schedule/holdings.js';
import { quote, stagesOf, type Outcome, type Session } from './session.js';
import { settleImbalance } from './settlement/imbalance.js';
import { settleRedispatch } from './settlement/redispatch.js';
import { settleReserve } from './settlement/reserve.js';
import { runTalks } from './contracts/talks.js';
import { conclude } from './auction/trade.js';

const NO_CALL: ReserveCall = { share: 0, prepaid: false };

/** The orders in force once the agents have had their say. Without a new one they are the very same. */
async function collect(session: Session, call: Call, asked: readonly number[], standing: Period): Promise<Period> {
  let curves: Curve[] | undefined;
  let physical: Curve[] | undefined;
  let { flexibility } = standing;
  await session.bus.ask(
    call,
    asked,
    () => call,
    (reply, agent) => {
      if (reply.type !== 'order') return;
      curves ??= standing.curves.slice();
      if (reply.physical || standing.physical !== standing.curves)
        physical ??= standing.physical === standing.curves ? curves.slice() : standing.physical.slice();
      curves[agent] = reply.curve;
      if (reply.flexibility) flexibility = new Map(flexibility).set(agent, reply.flexibility);
      if (physical) physical[agent] = reply.physical ?? reply.curve;
    },
  );
  if (flexibility !== standing.flexibility) standing = { ...standing, flexibility };
  return curves ? { ...standing, curves, physical: physical ?? curves } : standing;
}

function award({ bus, market }: Session, outcome: Outcome, agents: readonly number[]): void {
  const { stage, product, interval } = outcome;
  for (const agent of agents) {
    const prices = [quote(outcome, market.nodeOf[agent])];
    bus.tell(agent, { type: 'award', stage, product, interval, prices, powers: [outcome.powers[agent]] });
  }
}

/** Those who must be asked: agents whose orders do not stand, and any that have learnt something, each with its firm. */
function attentive({ active, firms }: Session, informed: ReadonlySet<number>): readonly number[] {
  if (informed.size === 0 && firms.size === 0) return active;
  const asked = new Set([...active, ...informed]);
  for (const members of firms.values())
    if (members.some((agent) => asked.has(agent))) for (const agent of members) asked.add(agent);
  return [...asked].sort((a, b) => a - b);
}

/** One stage's energy, with the reserve that is held, lost or called beside it. */
async function tradeEnergy(
  session: Session,
  operator: Operator,
  stage: Call['stage'],
  interval: number,
  informed: Set<number>,
): Promise<Outcome> {
  const call: Call = { type: 'call', stage, product: 'energy', interval };
  const { system } = operator;
  const earlier = stagesOf(session, interval);
  const before = earlier.at(-1)!;
  const asked = attentive(session, informed);
  if (asked.length > 0) session.book[interval] = await collect(session, call, asked, session.book[interval]);

  const orders = session.book[interval];
  const bought = session.reserve.map((outcomes) => outcomes[interval]);
  const sold = bought.length > 0 ? holdingsFor(system, orders, bought) : undefined;
  const kept = sold && keptReserve(session, operator, orders, sold, before);
  const called =
    kept && stage === 'real-time' ? await callReserve(session, operator, orders, { sold, kept }, before) : NO_CALL;
  const period = operator.withDuties(orders, before.powers, kept);
  const step = operator.dispatch(kept ? withUncalled(operator, period, kept, called) : period);
  const zonal = stage === 'real-time' && operator instanceof ZonalOperator ? operator : undefined;
  const ran = zonal?.redispatch(session, { period, sold, kept, called }, before);
  const basis = { offers: period.curves, costs: period.physical, blocks: [] };
  const outcome = conclude(session, call, step, basis, earlier, ran?.step);
  session.energy[stage][interval] = outcome;

  if (stage === 'real-time') {
    const from = operator.standings;
    if (ran) settleRedispatch(session, zonal!, ran, outcome);
    operator.advance();
    if (kept) {
      const use = { kept: ran?.kept ?? kept, call: called, left: (ran?.step ?? step).holdings! };
      settleReserve(session, system, use, outcome);
    }
    if (session.market.rules.imbalance === 'dual')
      settleImbalance(
        session,
        system,
        { period, before: from, after: step.standings },
        outcome.auction ?? outcome,
        earlier,
      );
  }
  // After real time the day's statement tells the rest; before it, they may yet be asked and must know their position.
  const moved = (agent: number): boolean => informed.has(agent) || outcome.powers[agent] !== before.powers[agent];
  award(session, outcome, stage === 'real-time' ? asked : attentive(session, new Set(session.everyone.filter(moved))));
  return outcome;
}

/** The intermediate and real-time stages of one interval. */
export async function runInterval(
  session: Session,
  operator: Operator,
  interval: number,
  reveal: RevealStage,
): Promise<void> {
  const { bus, market, day, talkers } = session;
  const responders = session.openers.get('demand-response');
  const informed = new Set(responders);
  const exercised = session.register.exercises.length;

  bus.moment.time = day.times[interval];
  bus.moment.stage = 'intermediate';
  reveal('intermediate', interval, informed);
  if (talkers.intermediate.length > 0) await runTalks(session, 'intermediate', interval, informed);
  const response = responders && (await tradeResponse(session, interval, responders));
  if (market.rules.intermediateEnergy) await tradeEnergy(session, operator, 'intermediate', interval, informed);

  bus.moment.stage = 'real-time';
  reveal('real-time', interval, informed);
  if (talkers['real-time'].length > 0) await runTalks(session, 'real-time', interval, informed);
  await deliverResponse(session, interval, response);
  const energy = await tradeEnergy(session, operator, 'real-time', interval, informed);
  if (session.register.exercises.length > exercised) settleExercises(session, energy, exercised);
}
