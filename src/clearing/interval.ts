import type { Curve } from '../market/curve.js';
import type { Call } from '../market/messages.js';
import { NEGLIGIBLE } from '../market/rules.js';
import { callReserve, settleReserve } from './reserve.js';
import type { Revelation } from './revelation.js';
import { operate } from './schedule/operation.js';
import { priceAt, quote, recordCall, type Outcome, type Session } from './session.js';
import { runTalks } from './talks.js';
import { trade } from './trade.js';

/** The orders in force once the agents have had their say. Without a new one it is the very same list. */
async function collect(session: Session, call: Call, asked: readonly number[], standing: Curve[]): Promise<Curve[]> {
  let curves = standing;
  if (asked.length === 0) return curves;
  await session.bus.ask(
    call,
    asked,
    () => call,
    (reply, agent) => {
      if (reply.type !== 'order') return;
      if (curves === standing) curves = standing.slice();
      curves[agent] = reply.curve;
    },
  );
  return curves;
}

function award({ bus, market }: Session, outcome: Outcome, agents: readonly number[]): void {
  const { stage, product, interval } = outcome;
  for (const agent of agents) {
    const prices = [quote(outcome, market.nodeOf[agent])];
    bus.tell(agent, { type: 'award', stage, product, interval, prices, powers: [outcome.powers[agent]] });
  }
}

/** Those who must be asked: agents whose orders do not stand, and any that have learnt something. */
function attentive({ active }: Session, informed: ReadonlySet<number>): readonly number[] {
  return informed.size === 0 ? active : [...new Set([...active, ...informed])].sort((a, b) => a - b);
}

async function tradeEnergy(session: Session, call: Call, informed: Set<number>, before: Outcome): Promise<Outcome> {
  const { stage, interval } = call;
  const asked = attentive(session, informed);
  session.book[interval] = await collect(session, call, asked, session.book[interval]);
  const { joint, book } = session;
  const outcome = joint ? operate(session, joint, call, before) : trade(session, call, book[interval], before);
  session.energy[stage][interval] = outcome;
  // After real time the day's statement tells the rest; before it, they may yet be asked and must know their position.
  const moved = (agent: number): boolean => informed.has(agent) || outcome.powers[agent] !== before.powers[agent];
  award(session, outcome, stage === 'real-time' ? asked : attentive(session, new Set(session.everyone.filter(moved))));
  return outcome;
}

async function tradeResponse(session: Session, interval: number, traders: readonly number[]): Promise<void> {
  const call: Call = { type: 'call', stage: 'intermediate', product: 'demand-response', interval, reserveCalled: 0 };
  const none = session.everyone.map((): Curve => []);
  award(session, trade(session, call, await collect(session, call, traders, none)), traders);
}

/** Records the interval's exercised contracts, and pays for energy that they deliver through the market. */
function settleExercises(session: Session, energy: Outcome, since: number): void {
  const { register, market, day } = session;
  const positions = new Map<string, Float64Array>();
  for (const { contract, power } of register.exercises.slice(since)) {
    const buyer = market.indexOf.get(contract.buyer)!;
    const powers = positions.get(contract.type) ?? new Float64Array(market.ids.length);
    positions.set(contract.type, powers);
    powers[market.indexOf.get(contract.seller)!] += power;
    powers[buyer] -= power;
    const price = priceAt(energy, market.nodeOf[buyer]);
    if (contract.product === 'energy' && !Number.isNaN(price)) {
      register.transfer(contract, energy.interval, 'delivery', -power * day.hours * price);
    }
  }
  for (const [type, powers] of positions) recordCall(session, 'real-time', type, energy.interval, powers);
}

/** The intermediate and real-time stages of one interval. */
export async function runInterval(session: Session, interval: number, reveal: Revelation): Promise<void> {
  const { bus, market, day, talkers } = session;
  const responders = session.openers.get('demand-response');
  const informed = new Set(responders);
  const exercised = session.register.exercises.length;
  let energy = session.energy['day-ahead'][interval];

  bus.moment.time = day.times[interval];
  bus.moment.stage = 'intermediate';
  reveal('intermediate', interval, informed);
  if (talkers.intermediate.length > 0) await runTalks(session, 'intermediate', interval, informed);
  if (responders) await tradeResponse(session, interval, responders);
  if (market.rules.intermediateEnergy) {
    const call: Call = { type: 'call', stage: 'intermediate', product: 'energy', interval, reserveCalled: 0 };
    energy = await tradeEnergy(session, call, informed, energy);
  }

  bus.moment.stage = 'real-time';
  reveal('real-time', interval, informed);
  if (talkers['real-time'].length > 0) await runTalks(session, 'real-time', interval, informed);
  const reserveHeld = (session.reserve[interval]?.volume ?? 0) > NEGLIGIBLE;
  const called = reserveHeld ? await callReserve(session, interval, attentive(session, informed)) : undefined;
  const call: Call = {
    type: 'call',
    stage: 'real-time',
    product: 'energy',
    interval,
    reserveCalled: called?.share ?? 0,
  };
  energy = await tradeEnergy(session, call, informed, energy);
  if (called) settleReserve(session, called, energy);
  if (session.register.exercises.length > exercised) settleExercises(session, energy, exercised);
}
