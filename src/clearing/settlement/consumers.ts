import type { Outcome, Session } from '../session.js';

/** Shares a cost of the ISO's among those who bought in an outcome, by the MW. If none did, the ISO bears it. */
export function chargeConsumers({ ledger, market }: Session, outcome: Outcome, reason: string, cost: number): void {
  outcome.powers.forEach((power, agent) => {
    if (power < 0) ledger.pay('market', outcome.interval, agent, market.iso, reason, (cost * -power) / outcome.volume);
  });
}
