// What the market makes public after each day.
import { produce } from 'immer';
import { mapPowers, priceFor, sumCurves, type Curve } from '../market/curve.js';
import type { PastDay } from '../market/messages.js';
import { quote, type Draft, type Outcome, type Session } from './session.js';
import type { SupportAccounts } from './settlement/support.js';

const HISTORY_DAYS = 14;

/** Curves are far larger than prices, so they are kept for fewer days. */
const CURVE_DAYS = 3;

/** A curve with more corners is cut down to its ends, and its prices at these shares of the volume, on either side of the result. */
const MOST_CORNERS = 32;
const DEPTHS = [0.002, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64];

/** What the engine carries from one day to the next. */
export interface EngineState {
  /** Published results by node, in the order of the market's nodes. */
  readonly history: readonly (readonly PastDay[])[];
  /** Only in a market with support. */
  readonly support?: SupportAccounts;
  readonly draft?: Draft;
}

/** Net supply against price, counted from what these agents sold. */
function depthOf({ basis, powers, volume }: Outcome, agents: readonly number[]): Curve {
  const sold = agents.reduce((total, agent) => total + powers[agent], 0);
  const curve = mapPowers(sumCurves(agents.map((agent) => basis!.offers[agent])), (power) => power - sold);
  if (curve.length <= 2 * MOST_CORNERS || volume === 0) return curve;
  const shares = [...DEPTHS.map((share) => -share).reverse(), 0, ...DEPTHS];
  const kept = shares.map((share) => share * volume).filter((power) => power > curve[1] && power < curve.at(-1)!);
  return [...curve.slice(0, 2), ...kept.flatMap((power) => [priceFor(curve, power), power]), ...curve.slice(-2)];
}

/** A store's orders only move energy between intervals, so they are left out of the depth of any one. */
function curvesIn({ market, energy, everyone, limits }: Session, region: number): PastDay['curves'] {
  const agents = everyone.filter(
    (agent) => (market.grid?.regionOf[market.nodeOf[agent]] ?? 0) === region && limits.get(agent)?.type !== 'store',
  );
  const dayAhead = energy['day-ahead'].map((outcome) => depthOf(outcome, agents));
  const realTime = energy['real-time'].map((outcome, i) => {
    const { basis, powers } = energy['day-ahead'][i];
    const same = agents.every((agent) => outcome.basis!.offers[agent] === basis!.offers[agent]);
    const moved = agents.reduce((total, agent) => total + outcome.powers[agent] - powers[agent], 0);
    return same ? mapPowers(dayAhead[i], (power) => power - moved) : depthOf(outcome, agents);
  });
  return { dayAhead, realTime };
}

export function publish(state: EngineState, session: Session, support?: SupportAccounts): EngineState {
  const { day, energy, expectedDemand, expectedVariableOutput, market } = session;
  const shared = {
    date: day.date,
    clock: day.clock.slice(0, day.count),
    dayAheadVolume: energy['day-ahead'].map((outcome) => outcome.volume),
    realTimeVolume: energy['real-time'].map((outcome) => outcome.volume),
    expectedDemand,
    ...(expectedVariableOutput && { expectedVariableOutput: expectedVariableOutput.slice(0, day.count) }),
  };
  const readers = new Set(session.curveReaders.map((agent) => market.nodeOf[agent]));
  const byRegion: PastDay['curves'][] = [];
  const history = state.history.slice();
  for (const node of new Set(market.nodeOf)) {
    const region = market.grid?.regionOf[node] ?? 0;
    const dayAhead = energy['day-ahead'].map((outcome) => quote(outcome, node));
    const realTime = energy['real-time'].map((outcome) => quote(outcome, node));
    const curves = readers.has(node) && { curves: (byRegion[region] ??= curvesIn(session, region)) };
    const days: PastDay[] = [
      ...state.history[node].slice(1 - HISTORY_DAYS),
      { ...shared, dayAhead, realTime, ...curves },
    ];
    const old = days.length - 1 - CURVE_DAYS;
    if (days[old]?.curves) days[old] = { ...days[old], curves: undefined };
    history[node] = days;
  }
  return produce(state, (draft) => {
    draft.history = history as typeof draft.history;
    if (support ?? state.support) draft.support = support;
    if (session.draft ?? state.draft) draft.draft = session.draft as typeof draft.draft;
  });
}
