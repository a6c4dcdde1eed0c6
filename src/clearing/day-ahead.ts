import type { Curve } from '../market/curve.js';
import type { DayCall, Orders } from '../market/messages.js';
import type { Product } from '../market/rules.js';
import { createTether } from './coupling.js';
import { quote, type Outcome, type Session } from './session.js';
import { trade } from './trade.js';

const NO_ORDER: Curve = [];

/** Each agent's orders for the day. */
async function collectOrders(session: Session, product: Product): Promise<(Orders | undefined)[]> {
  const orders = new Array<Orders | undefined>(session.everyone.length).fill(undefined);
  const call: DayCall = { type: 'day-call', product, expectedDemand: session.expectedDemand };
  await session.bus.ask(
    call,
    session.everyone,
    () => call,
    (reply, agent) => {
      if (reply.type === 'orders') orders[agent] = reply;
    },
  );
  return orders;
}

function curvesIn(orders: readonly (Orders | undefined)[], interval: number): Curve[] {
  return orders.map((sent) => (sent ? sent.curves[interval] : NO_ORDER));
}

/** Gives each agent its positions through the day, with its node's prices. */
export function dayResults(
  session: Session,
  outcomes: readonly Outcome[],
): (agent: number) => { prices: (number | null)[]; powers: number[] } {
  const byNode: (number | null)[][] = [];
  return (agent) => {
    const node = session.market.nodeOf[agent];
    const powers: number[] = [];
    for (const outcome of outcomes) powers.push(outcome.powers[agent]);
    return { prices: (byNode[node] ??= outcomes.map((outcome) => quote(outcome, node))), powers };
  };
}

function award(session: Session, outcomes: readonly Outcome[], orders: readonly (Orders | undefined)[]): void {
  const { stage, product } = outcomes[0];
  const resultsOf = dayResults(session, outcomes);
  for (const agent of session.everyone) {
    if (!orders[agent] && product !== 'energy') continue;
    const { prices, powers } = resultsOf(agent);
    session.bus.tell(agent, { type: 'award', stage, product, interval: 0, prices, powers });
  }
}

async function clearReserve(session: Session): Promise<void> {
  const orders = await collectOrders(session, 'reserve');
  for (let interval = 0; interval < session.day.count; interval++) {
    session.reserve.push(
      trade(session, { stage: 'day-ahead', product: 'reserve', interval }, curvesIn(orders, interval)),
    );
  }
  award(session, session.reserve, orders);
}

async function clearEnergy(session: Session): Promise<void> {
  const { day, market } = session;
  const orders = await collectOrders(session, 'energy');
  session.active.push(...session.everyone.filter((agent) => orders[agent]?.standing === false));
  const tethers = orders.flatMap((sent, agent) =>
    sent?.coupling ? [{ agent, tether: createTether(sent.coupling, day.hours, market.rules) }] : [],
  );
  for (let interval = 0; interval < day.count; interval++) {
    const book = (session.book[interval] = curvesIn(orders, interval));
    const held = tethers.length > 0 ? book.slice() : book;
    for (const { agent, tether } of tethers) held[agent] = tether.hold(book[agent]);
    const outcome = trade(session, { stage: 'day-ahead', product: 'energy', interval }, held);
    for (const { agent, tether } of tethers) tether.awarded(outcome.powers[agent]);
    session.energy['day-ahead'].push(outcome);
  }
  award(session, session.energy['day-ahead'], orders);
}

/** Reserve goes first, so that sellers know what capacity they have left for energy. */
export async function runDayAhead(session: Session): Promise<void> {
  if (session.openers.has('reserve')) await clearReserve(session);
  await clearEnergy(session);
}
