import { cut, sameCurve, type Curve } from '../market/curve.js';
import type { DayCall, Orders, ReserveProduct } from '../market/messages.js';
import type { Product } from '../market/rules.js';
import { loadSolver } from '../math/solver.js';
import { createTether } from './coupling.js';
import { checkBlockOrders, clearWithBlocks } from './schedule/blocks.js';
import { clearJointly } from './schedule/joint.js';
import { reach } from './schedule/model.js';
import { periodsOf } from './schedule/periods.js';
import type { DayBook, DayOrders, DayPlan, Planned, ReserveBook } from './schedule/plan.js';
import { RunningUnit } from './schedule/running-unit.js';
import { quote, type Outcome, type Session } from './session.js';
import { clearEnergy, conclude, trade } from './trade.js';

const NO_ORDER: Curve = [];

/** Each agent's orders for the day. */
async function collectOrders(
  session: Session,
  product: Product,
  joint?: DayCall['joint'],
  asked = session.everyone,
): Promise<DayOrders> {
  const orders = new Array<Orders | undefined>(session.everyone.length).fill(undefined);
  const call: DayCall = { type: 'day-call', product, expectedDemand: session.expectedDemand, joint };
  await session.bus.ask(
    call,
    asked,
    () => call,
    (reply, agent) => {
      if (reply.type !== 'orders') return;
      if (reply.blockOrders !== undefined) checkBlockOrders(reply.blockOrders, session);
      orders[agent] = reply;
    },
  );
  return orders;
}

function bookOf({ day }: Session, orders: DayOrders): Curve[][] {
  return day.times.map((_, interval) => orders.map((sent) => (sent ? sent.curves[interval] : NO_ORDER)));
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

function award(session: Session, outcomes: readonly Outcome[], orders: DayOrders): void {
  const { stage, product } = outcomes[0];
  const resultsOf = dayResults(session, outcomes);
  for (const agent of session.everyone) {
    if (!orders[agent] && product !== 'energy') continue;
    const { prices, powers } = resultsOf(agent);
    session.bus.tell(agent, { type: 'award', stage, product, interval: 0, prices, powers });
  }
}

async function tradeReserve(session: Session): Promise<void> {
  const orders = await collectOrders(session, 'reserve');
  bookOf(session, orders).forEach((curves, interval) =>
    session.reserve.push(trade(session, { stage: 'day-ahead', product: 'reserve', interval }, curves)),
  );
  award(session, session.reserve, orders);
}

/** Clears one interval after another, with each agent held to what its earlier awards leave it able to deliver. */
function clearInTurn(session: Session, book: DayBook, orders: DayOrders): DayPlan {
  const { day, market } = session;
  const tethers = orders.flatMap((sent, agent) =>
    sent?.coupling ? [{ agent, tether: createTether(sent.coupling, day.hours, market.rules) }] : [],
  );
  let last: Planned | undefined;
  const energy = book.map((given) => {
    const held = tethers.length > 0 ? given.slice() : undefined;
    for (const { agent, tether } of tethers) held![agent] = tether.hold(given[agent]);
    const curves = held ?? given;
    // A congested network is slow to clear, and the same orders clear the same way.
    const same = last?.shadowPrices && last.curves.every((curve, agent) => sameCurve(curve, curves[agent]));
    const cleared = same ? { ...last!, curves } : clearEnergy(session, curves);
    for (const { agent, tether } of tethers) tether.awarded(cleared.powers[agent]);
    return (last = cleared);
  });
  return { energy };
}

/** Clears the day's energy, with any blocks, and settles it. Gives the plan, and the orders at the prices asked. */
async function tradeEnergy(
  session: Session,
  orders: DayOrders,
  clear: (book: DayBook) => DayPlan,
  joint = false,
): Promise<{ plan: DayPlan; offers: DayBook }> {
  const blocks = orders.some((sent) => sent?.blockOrders?.length);
  if (joint || blocks || session.market.grid) session.highs = await loadSolver();
  session.active.push(...session.everyone.filter((agent) => orders[agent]?.standing === false));
  const book = bookOf(session, orders);
  session.book.push(...book);
  const { plan, offers } = blocks ? clearWithBlocks(session, book, orders, clear) : { plan: clear(book), offers: book };
  plan.energy.forEach((planned, interval) => {
    const gate = { stage: 'day-ahead', product: 'energy', interval } as const;
    const asked = joint || blocks ? offers[interval] : planned.curves;
    session.energy['day-ahead'].push(conclude(session, gate, planned, undefined, asked));
  });
  return { plan, offers };
}

/** Offers of reserve, held to what each unit can ramp in time. A plant with no schedule cannot promise to be on. */
function deliverable(session: Session, product: ReserveProduct, offers: DayOrders, energy: DayOrders): ReserveBook {
  const { direction, minutes = Infinity } = product;
  const most = energy.map((sent) =>
    sent?.financial && sent.unit?.switching ? 0 : reach(sent?.unit, direction, minutes, session.day.hours),
  );
  const book = bookOf(session, offers).map((curves) =>
    curves.map((curve, agent) => cut(curve, -Infinity, most[agent])),
  );
  return { product, book };
}

/** Commitment, energy and all reserve clear as one problem. */
async function tradeJointly(session: Session): Promise<void> {
  const { market, day, everyone } = session;
  const { count, hours } = day;
  const lookAhead = Math.min(
    day.clock.length - count,
    Math.ceil((market.rules.commitment?.lookAheadHours ?? 0) / hours),
  );
  const products = [...session.reserveProducts];
  if (session.openers.has('reserve')) products.unshift({ name: 'reserve', direction: 'up' });
  const offered: DayOrders[] = [];
  for (const { name, nodes } of products) {
    const within = new Set(nodes ?? market.nodes);
    const asked = everyone.filter((agent) => agent === market.iso || within.has(market.nodes[market.nodeOf[agent]]));
    offered.push(await collectOrders(session, name, { lookAhead }, asked));
  }
  const orders = await collectOrders(session, 'energy', { lookAhead });
  const books = products.map((product, k) => deliverable(session, product, offered[k], orders));
  const clear = (book: DayBook): DayPlan => {
    const periods = periodsOf(book, orders, lookAhead, hours);
    return clearJointly(session, { market, hours, count, periods, orders, reserves: books });
  };
  const { plan, offers } = await tradeEnergy(session, orders, clear, true);

  const reserves = books.map((book, k) => {
    const product = book.product.name;
    const outcomes = plan.reserves![k].map((planned, interval) =>
      conclude(session, { stage: 'day-ahead', product, interval }, planned),
    );
    if (product === 'reserve') session.reserve.push(...outcomes);
    award(session, outcomes, offered[k]);
    return { ...book, outcomes };
  });
  const units = orders.flatMap((sent, agent) =>
    sent?.unit ? [new RunningUnit(agent, sent.unit, plan, market.rules)] : [],
  );
  session.joint = { plan, offers, reserves, units };
  award(session, session.energy['day-ahead'], orders);
}

export async function runDayAhead(session: Session): Promise<void> {
  if (session.market.rules.commitment || session.reserveProducts.length > 0) return tradeJointly(session);
  // Reserve goes first, so that sellers know what capacity they have left for energy.
  if (session.openers.has('reserve')) await tradeReserve(session);
  const orders = await collectOrders(session, 'energy');
  await tradeEnergy(session, orders, (book) => clearInTurn(session, book, orders));
  award(session, session.energy['day-ahead'], orders);
}
