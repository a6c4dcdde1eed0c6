// In real time a resource keeps only the reserve that it can still deliver, and the ISO calls on that after a loss.
import { topOf } from '../../market/curve.js';
import type { Contingency } from '../../market/messages.js';
import { availableIn, rangeOf, SLACK } from '../physics/range.js';
import { fitted, roomFor } from '../physics/reserve.js';
import { isPlant, isStore, totalOf, type Holding, type Margin, type Period } from '../physics/resource.js';
import { standbyRoom } from '../physics/standby.js';
import { backingOf } from '../physics/store-reserve.js';
import { withLoadsBehind } from '../reserve/duties.js';
import type { Outcome, Session } from '../session.js';
import type { Operator } from './operator.js';

/** The product that a loss of supply calls on. The others are only a last resort. */
export const CALLED_PRODUCT = 'reserve';

export type Holdings = readonly (readonly Holding[])[];

export interface ReserveCall {
  readonly share: number;
  /** The reserve's price already covered the called energy. */
  readonly prepaid: boolean;
}

/** The energy that an agent is due to deliver. Only a financial position can go beyond the room that its reserve leaves. */
function scheduledFor({ energy }: Session, agent: number, before: Outcome, reserve: number): number {
  const { costs, within } = energy['day-ahead'][before.interval].basis!;
  const forecast = topOf((within?.costs ?? costs)[agent]);
  // A product's position is a mean, and an interval that was planned below it has lost nothing.
  const planned = before.stage === 'day-ahead' ? within?.planned?.[agent] : undefined;
  return Math.min(before.powers[agent], forecast - reserve, planned ?? Infinity);
}

/** What is left of the reserve that was sold. Where power is lost, the energy that a plant has sold comes first. */
export function keptReserve(
  session: Session,
  operator: Operator,
  period: Period,
  sold: Holdings,
  before: Outcome,
): Holdings {
  const on = operator.running(period);
  return sold.map((holdings, r) => {
    if (holdings.length === 0) return [];
    const [plant, standing] = [operator.system.resources[r], operator.standings[r]];
    if (!isPlant(plant))
      return fitted(holdings, (product, others) => roomFor(plant, standing, period, product, others));
    const scheduled = scheduledFor(session, plant.agent, before, totalOf(holdings, 'up'));
    const spare = availableIn(period, plant) - Math.min(scheduled, rangeOf(plant, standing, period)[1]);
    return fitted(holdings, (product, others) => {
      const room = on[r]
        ? roomFor(plant, standing, period, product, others)
        : standbyRoom(plant, standing, period, product, others, session.market.rules);
      return product.direction === 'up' ? Math.min(room, spare - totalOf(others, 'up')) : room;
    });
  });
}

/** The MW that each seller has sold and cannot deliver. A store that lacks the charge has chosen to. */
function lossesIn(session: Session, operator: Operator, period: Period, sold: Holdings, before: Outcome): number[] {
  const { resources, loads } = operator.system;
  const on = operator.running(period);
  const places = new Map(resources.map(({ agent }, r) => [agent, r]));
  return session.everyone.flatMap((agent) => {
    const r = places.get(agent);
    if (before.powers[agent] <= 0 || loads.includes(agent) || (r !== undefined && !isPlant(resources[r]))) return [];
    const most =
      r === undefined
        ? topOf(period.physical[agent])
        : on[r]
          ? rangeOf(resources[r], operator.standings[r], period)[1]
          : 0;
    const due =
      before.stage === 'day-ahead'
        ? scheduledFor(session, agent, before, totalOf(sold[r ?? -1] ?? [], 'up'))
        : before.powers[agent];
    return due - most > SLACK ? due - most : [];
  });
}

/** Tells the ISO what supply has been lost, and asks how much of its reserve to call. */
export async function callReserve(
  session: Session,
  operator: Operator,
  period: Period,
  { sold, kept }: { readonly sold: Holdings; readonly kept: Holdings },
  before: Outcome,
): Promise<ReserveCall> {
  const held = totalOf(kept.flat().filter(({ product }) => product.name === CALLED_PRODUCT));
  let call: ReserveCall = { share: 0, prepaid: false };
  if (held === 0) return call;
  const losses = lossesIn(session, operator, period, sold, before);
  const contingency: Contingency = { type: 'contingency', interval: period.start, losses, held };
  await session.bus.ask(
    contingency,
    [session.market.iso],
    () => contingency,
    (reply) => {
      if (reply.type === 'reserve-call') call = { share: reply.share, prepaid: reply.prepaid };
    },
  );
  return call;
}

/** Called reserve joins the auction at its holder's offer, so it is no longer held back. */
export function uncalled(kept: Holdings, { share }: ReserveCall): Holdings {
  if (share === 0) return kept;
  return kept.map((holdings) =>
    holdings.map((one) => (one.product.name === CALLED_PRODUCT ? { ...one, power: one.power * (1 - share) } : one)),
  );
}

/** The period with the reserve that is still held back. A store's later reserve does not stand in the way of a call. */
export function withUncalled(operator: Operator, period: Period, kept: Holdings, call: ReserveCall): Period {
  const { system } = operator;
  const holdings = uncalled(kept, call);
  const planned = operator.marginsIn(period);
  if (!planned) return withLoadsBehind(system, { ...period, holdings });
  const margins = new Map<number, readonly Margin[]>();
  system.resources.forEach((store, r) => {
    if (!isStore(store) || !planned.has(store.agent)) return;
    const called = backingOf(store.limits, kept[r], 'up') - backingOf(store.limits, holdings[r], 'up');
    const eased = (margin: Margin): Margin =>
      margin.direction === 'up' ? { ...margin, energy: Math.max(0, margin.energy - called), called } : margin;
    margins.set(store.agent, planned.get(store.agent)!.map(eased));
  });
  return withLoadsBehind(system, { ...period, holdings, margins });
}
