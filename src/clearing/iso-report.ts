import { bottomOf } from '../market/curve.js';
import type { Report } from '../market/messages.js';
import { IMBALANCE } from '../market/rules.js';
import { overload } from './network/grid.js';
import { gridIn, type Session } from './session.js';

const MOST_NAMED = 3;

const rounded = (value: number): number => Number(value.toPrecision(4));

/** MWh by which each line was overloaded in real time, worst first. */
function overloads({ market, energy, day }: Session): [id: string, energy: number][] {
  const grid = gridIn(market, 'real-time');
  const totals = new Map<string, number>();
  for (const { flows } of energy['real-time']) {
    grid?.lines.forEach((line, i) => {
      const over = overload(line, flows![i]);
      if (over > 0) totals.set(line.id, (totals.get(line.id) ?? 0) + over * day.hours);
    });
  }
  return [...totals].sort((a, b) => b[1] - a[1]);
}

/** MWh of each reserve product that the ISO bid for and did not get. */
function reserveShortages({ reserve, market, day }: Session): [product: string, energy: number][] {
  return reserve.flatMap((outcomes) => {
    const missing = outcomes.reduce((total, { curves, volume }) => total - bottomOf(curves[market.iso]) - volume, 0);
    return missing > 1e-4 ? [[outcomes[0].product, missing * day.hours] as [string, number]] : [];
  });
}

/** Adds to the ISO's report what only the engine knows: rents, uplift, and limits that could not be kept. */
export function completeIsoReport(session: Session, report: Report, makeWhole: number): Report {
  const { market, reserve, day, commitmentGap: gap } = session;
  const { commitment, imbalance } = market.rules;
  if (!market.grid && !commitment && imbalance !== 'dual' && reserve.length === 0) return report;
  const metrics: Record<string, number> = { ...report.metrics };
  const warnings = [...(report.warnings ?? [])];
  const states = { ...report.states };
  function flag(metric: string, what: string, found: readonly [string, number][]): void {
    metrics[metric] = found.reduce((total, [, energy]) => total + energy, 0);
    const named = found.slice(0, MOST_NAMED).map(([name, energy]) => `${name} by ${rounded(energy)} MWh`);
    const more = found.length > MOST_NAMED ? `, and ${found.length - MOST_NAMED} more` : '';
    if (found.length > 0) warnings.push(`${what}: ${named.join(', ')}${more}`);
  }

  if (market.grid) {
    metrics.congestionRent = session.congestionRent;
    flag('overloadEnergy', 'lines were overloaded', overloads(session));
  }
  if (market.wires) {
    metrics.redispatchCost = session.redispatch.cost;
    metrics.redispatchEnergy = session.redispatch.energy;
  }
  if (reserve.length > 0) flag('reserveShortage', 'reserve fell short', reserveShortages(session));
  if (imbalance === 'dual') {
    metrics.imbalanceSurplus = 0;
    for (const { reason, amount } of session.ledger.payments())
      if (reason === IMBALANCE) metrics.imbalanceSurplus += amount;
  }
  if (commitment) {
    metrics.makeWhole = makeWhole;
    states.commitmentGap = day.times.map(() => gap);
    if (commitment.method === 'exact' && gap > commitment.gap + 1e-6)
      warnings.push(`commitment stopped at a gap of ${rounded(100 * gap)}%. Raise market.commitment.maxNodes`);
  }
  return { ...report, metrics, warnings, states };
}
