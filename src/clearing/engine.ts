import type { Day } from '../market/calendar.js';
import type { Contract, Hedge } from '../market/contracts.js';
import { Ledger } from '../market/ledger.js';
import type { Open, Report } from '../market/messages.js';
import type { SeriesDay, World } from '../world/world.js';
import { withBlockStates } from './blocks/states.js';
import type { Bus } from './bus.js';
import { dayResults, runDayAhead } from './day-ahead.js';
import type { Operator } from './dispatch/operator.js';
import { runInterval } from './interval.js';
import { completeIsoReport } from './iso-report.js';
import { limitsUnder } from './physics/resource.js';
import { Register, type Exercise } from './contracts/register.js';
import { publish, type EngineState } from './publish.js';
import { physicalOf, ZonalOperator } from './redispatch/operator.js';
import { revealForecasts } from './reveal.js';
import { type Market, type Outcome, type Session } from './session.js';
import { asDelivered, settleHedge } from './settlement/hedges.js';
import { makeWhole } from './settlement/make-whole.js';
import { expectedReference, settleSupport, type SettledSupport } from './settlement/support.js';
import { runTalks } from './contracts/talks.js';

export interface DayResult {
  readonly day: Day;
  /** In the order in which they came about. */
  readonly outcomes: readonly Outcome[];
  readonly ledger: Ledger;
  /** By agent. */
  readonly reports: readonly Report[];
  /** What was true. A day that is read from an earlier release's folder lacks it. */
  readonly series?: readonly SeriesDay[];
  readonly hedges: readonly Hedge[];
  readonly signed: readonly Contract[];
  readonly exercises: readonly Exercise[];
}

export interface Engine {
  readonly market: Market;
  readonly bus: Bus;
  readonly world: World;
  hedgesOn(day: Day, series: readonly SeriesDay[]): readonly Hedge[];
  /** For an observer, who must change nothing. */
  readonly afterInterval?: (session: Session, interval: number) => void;
}

export function initialState(market: Market): EngineState {
  return { history: market.nodes.map(() => []) };
}

function startSession({ market, bus }: Engine, day: Day): Session {
  const ledger = new Ledger(market.ids.length, day.count);
  return {
    market,
    bus,
    day,
    ledger,
    everyone: market.ids.map((_, agent) => agent),
    register: new Register(day, ledger, market.indexOf),
    outcomes: [],
    expectedDemand: new Array<number>(day.count).fill(0),
    openers: new Map(),
    talkers: { contracting: [], intermediate: [], 'real-time': [] },
    limits: new Map(),
    loads: [],
    quoters: [],
    curveReaders: [],
    firms: new Map(),
    financial: [],
    book: [],
    active: [],
    energy: { 'day-ahead': [], intermediate: [], 'real-time': [] },
    reserve: [],
    reserveProducts: [],
    commitmentGap: 0,
    congestionRent: 0,
    redispatch: { cost: 0, energy: 0 },
  };
}

function open(session: Session, { history, support }: EngineState, hedges: readonly Hedge[]): Promise<void> {
  const { bus, market, day, expectedDemand, openers } = session;
  const held = new Map<string, Hedge[]>();
  for (const hedge of hedges) {
    for (const id of [hedge.seller, hedge.buyer]) held.set(id, [...(held.get(id) ?? []), hedge]);
  }
  const message = (agent: number): Open => ({
    type: 'open',
    day,
    history: history[market.nodeOf[agent]],
    hedges: held.get(market.ids[agent]) ?? [],
    supportReference: expectedReference(day, market.supported.get(agent)?.terms, support?.[agent]),
  });
  return bus.ask({ type: 'open', hedges }, session.everyone, message, (reply, agent) => {
    if (reply.type !== 'declare') return;
    reply.load?.forEach((load, i) => (expectedDemand[i] += load));
    if (reply.load) session.loads.push(agent);
    if (reply.variableOutput) {
      const before = session.expectedVariableOutput;
      session.expectedVariableOutput = reply.variableOutput.map((power, i) => power + (before?.[i] ?? 0));
    }
    if (reply.quotes) session.quoters.push(agent);
    if (reply.readsCurves) session.curveReaders.push(agent);
    if (reply.firm !== undefined) session.firms.set(reply.firm, [...(session.firms.get(reply.firm) ?? []), agent]);
    const limits = reply.limits && limitsUnder(market.rules, reply.limits);
    if (limits) session.limits.set(agent, limits);
    for (const product of reply.opens ?? []) openers.set(product, [...(openers.get(product) ?? []), agent]);
    if (agent === market.iso) session.reserveProducts.push(...(reply.reserves ?? []));
    for (const stage of reply.talks ?? []) session.talkers[stage].push(agent);
  });
}

async function close(session: Session, operator: Operator, support: SettledSupport): Promise<Report[]> {
  const uplift = makeWhole(session, physicalOf(operator), support.earned);
  const operations = physicalOf(operator).operations();
  const { market, contracts } = session.ledger.net;
  const resultsOf = dayResults(session, session.energy['real-time']);
  const reports = session.everyone.map((): Report => ({}));
  await session.bus.ask(
    { type: 'statement', market, contracts },
    session.everyone,
    (agent) => {
      const { prices, powers } = resultsOf(agent);
      const operation = operations.get(agent);
      return { type: 'statement', prices, powers, market: market[agent], contracts: contracts[agent], operation };
    },
    (reply, agent) => {
      if (reply.type === 'report') reports[agent] = reply;
    },
  );
  for (const [agent, net] of support.net)
    reports[agent] = { ...reports[agent], metrics: { ...reports[agent].metrics, support: net } };
  for (const [agent, { on }] of operator instanceof ZonalOperator ? operator.operations() : [])
    if (on)
      reports[agent] = { ...reports[agent], states: { ...reports[agent].states, marketCommitted: on.map(Number) } };
  const { iso } = session.market;
  return withBlockStates(session, reports).with(iso, completeIsoReport(session, reports[iso], uplift));
}

/** Contracting, day-ahead, each interval in turn, then settlement. All it knows of the agents is their messages. */
export async function runDay(engine: Engine, state: EngineState, day: Day): Promise<[DayResult, EngineState]> {
  const { bus, world, market } = engine;
  const session = startSession(engine, day);
  session.draft = state.draft;
  const series = world.seriesOn(day);
  const held = engine.hedgesOn(day, series);

  Object.assign(bus.moment, { stage: 'contracting', time: day.date });
  bus.publish({ type: 'day', date: day.date, agents: market.ids });
  const reveal = revealForecasts(session, world, series);
  await open(session, state, held);
  await runTalks(session, 'contracting', 0);

  bus.moment.stage = 'day-ahead';
  const operator = await runDayAhead(session);
  for (let interval = 0; interval < day.count; interval++) {
    await runInterval(session, operator, interval, reveal);
    engine.afterInterval?.(session, interval);
  }

  Object.assign(bus.moment, { stage: 'settlement', time: day.date });
  const hedges = held.map((hedge) => asDelivered(session, hedge));
  for (const hedge of hedges) settleHedge(session, hedge);
  const support = settleSupport(session, state.history, state.support);
  const reports = await close(session, operator, support);
  const { outcomes, ledger, register } = session;
  const { signed, exercises } = register;
  return [
    { day, outcomes, ledger, reports, series, hedges, signed, exercises },
    publish(state, session, support.accounts),
  ];
}
