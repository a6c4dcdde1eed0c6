import type { DayCall, Orders } from '../market/messages.js';
import type { Product } from '../market/rules.js';
import { loadSolver } from '../math/solver.js';
import { checkBlockOrders } from './blocks/check.js';
import { scheduleWithBlocks, type BlockSchedule } from './blocks/search.js';
import { Operator } from './dispatch/operator.js';
import {
  hasRamps,
  isCoupled,
  isSwitched,
  NO_LIMITS,
  rampTime,
  type Period,
  type Reserve,
  type Resource,
} from './physics/resource.js';
import { systemByProduct } from './products/limits.js';
import { energyByProduct, reserveByProduct } from './products/orders.js';
import { inWholeProducts, placeAmong, spansOf, type Spans } from './products/spans.js';
import { ZonalOperator } from './redispatch/operator.js';
import { withReserveDuties } from './reserve/duties.js';
import { draftOf, fullLookAhead, withoutReserveAhead } from './schedule/commitment/full-look-ahead.js';
import { holdingsFor } from './schedule/holdings.js';
import { optimize } from './schedule/optimum.js';
import {
  asItIs,
  bookOf,
  offeredInFull,
  periodsAhead,
  periodsOf,
  withinNeeds,
  withOffers,
  type DayOrders,
} from './schedule/periods.js';
import { intervalsOf, type Commitment, type DayBook, type Problem, type System } from './schedule/problem.js';
import { planForForecast, type Plan } from './schedule/reliability.js';
import { commitmentOf } from './schedule/schedule.js';
import { quote, type Draft, type Outcome, type Session, type Within } from './session.js';
import { conclude } from './auction/trade.js';

/** A day's orders, and what the ISO knows beside them. */
interface DayAhead extends Omit<Problem, 'periods'> {
  readonly orders: DayOrders;
  readonly reserveBooks: readonly DayBook[];
  readonly today: readonly Period[];
  /** Today as the ISO expects it in real time. */
  readonly forecast: readonly Period[];
  readonly tomorrow: readonly Period[];
  /** Tomorrow as the commitment sees it. */
  readonly outlook: readonly Period[];
  /** The agents whose orders are a financial position. */
  readonly financial: readonly number[];
}

/** The market's result, by interval. */
interface Sold extends BlockSchedule {
  readonly commitment: Commitment;
  readonly draft?: Draft;
}

async function collectOrders(
  session: Session,
  product: Product,
  asked: readonly number[],
  lookAhead = 0,
  sustainHours?: number,
): Promise<DayOrders> {
  const { bus, everyone, expectedDemand, expectedVariableOutput, day, market } = session;
  const orders = new Array<Orders | undefined>(everyone.length).fill(undefined);
  const call: DayCall = {
    type: 'day-call',
    product,
    expectedDemand,
    expectedVariableOutput,
    lookAhead: lookAhead || undefined,
    sustainHours,
  };
  await bus.ask(
    call,
    asked,
    (agent) => (product === 'energy' || agent === market.iso || !lookAhead ? call : { ...call, lookAhead: undefined }),
    (reply, agent) => {
      if (reply.type !== 'orders') return;
      if (reply.blockOrders !== undefined) checkBlockOrders(reply.blockOrders, day.count, market.rules);
      orders[agent] = reply;
    },
  );
  return orders;
}

async function collectReserve(
  session: Session,
  lookAhead: number,
): Promise<{ products: Reserve[]; offers: DayOrders[] }> {
  const { market, everyone, day } = session;
  const wanted = [...session.reserveProducts];
  if (session.openers.has('reserve')) wanted.unshift({ name: 'reserve', direction: 'up' });
  const offers: DayOrders[] = [];
  for (const { name, nodes, sustainHours } of wanted) {
    const within = new Set(nodes ?? market.nodes);
    const asked = everyone.filter((agent) => agent === market.iso || within.has(market.nodes[market.nodeOf[agent]]));
    offers.push(await collectOrders(session, name, asked, lookAhead, sustainHours));
  }
  const products = wanted.map(({ name, direction, minutes, sustainHours = day.hours, nonSpinning, standsInFor }) => ({
    name,
    direction,
    span: minutes ? minutes / 60 / day.hours : 1,
    sustainHours,
    nonSpinning,
    standsInFor,
  }));
  return { products, offers };
}

/** Those with limits, and any others that offer reserve. */
function resourcesOf({ limits, everyone, market }: Session, offers: readonly DayOrders[]): Resource[] {
  const agents =
    offers.length > 0
      ? everyone.filter((agent) => limits.has(agent) || (agent !== market.iso && offers.some((all) => all[agent])))
      : [...limits.keys()];
  return agents.map((agent) => ({ agent, limits: limits.get(agent) ?? NO_LIMITS }));
}

/** How many of tomorrow's intervals may bear on today. */
function lookAheadOf(session: Session): number {
  const { day, market } = session;
  const resources = resourcesOf(session, []);
  const { commitment } = market.rules;
  if (!resources.some((one) => hasRamps(one) || isSwitched(one))) return 0;
  if (day.index + 1 >= (commitment?.horizonDays ?? Infinity)) return 0;
  const wanted = commitment ? Math.ceil(commitment.lookAheadHours / day.hours) : rampTime(resources);
  return Math.min(day.clock.length - day.count, wanted);
}

/** Today's orders as the ISO expects them in real time: the true load, and plants at cost where their orders are financial. */
function forecastOf(system: System, today: readonly Period[], financial: readonly number[]): Period[] {
  const agents = [...system.loads, ...financial];
  return today.map((period) => offeredInFull(system, asItIs(period, agents, system.market.rules)));
}

/** `count` periods of so many `hours`, and `lookAhead` of tomorrow's. */
function dayOf(
  system: System,
  orders: DayOrders,
  offers: readonly DayOrders[],
  { count, hours, lookAhead }: Record<'count' | 'hours' | 'lookAhead', number>,
): DayAhead {
  const from = system.resources.map(({ limits }) => limits.initial);
  const today = periodsOf(orders, count, hours);
  const financial = [...orders.keys()].filter((agent) => orders[agent]?.financial);
  const forecast = forecastOf(system, today, financial);
  const tomorrow = periodsAhead(system, forecast, orders, lookAhead);
  const reserveBooks = offers.map((all) => bookOf(all, count));
  const full = system.market.rules.commitment?.fullLookAhead;
  const outlook = full ? fullLookAhead(system, forecast, orders, offers, lookAhead) : tomorrow;
  return { ...system, from, orders, reserveBooks, today, forecast, tomorrow, outlook, financial };
}

/** Plants are committed for physical orders only. Undefined where all orders are, and the market can commit them itself. */
function commitPhysically(day: DayAhead): { on: Commitment; gap: number } | undefined {
  const { today, outlook, financial, loads, market, reserveBooks } = day;
  if (!day.resources.some(isSwitched)) return undefined;
  const sellers = financial.filter((agent) => !loads.includes(agent));
  const physical = today.map((period) => withinNeeds(asItIs(period, sellers, market.rules), loads));
  if (sellers.length === 0 && physical.every((period, t) => period === today[t])) return undefined;
  const periods = physical.map((period) => withOffers(day, offeredInFull(day, period), reserveBooks));
  return optimize({ ...day, periods: [...periods, ...outlook] });
}

function clearMarket(day: DayAhead): Sold {
  const { orders, tomorrow, outlook, reserveBooks, market } = day;
  const physical = commitPhysically(day);
  const resources = day.resources.map((one) => (orders[one.agent]?.financial ? { ...one, financial: true } : one));
  const system = { ...day, resources };
  const today = day.today.map((period) =>
    withOffers(system, offeredInFull(system, period), reserveBooks, physical?.on),
  );
  const blockOrders = orders.map((sent) => sent?.blockOrders);
  const problem: Problem = physical
    ? {
        ...system,
        periods: [...today, ...intervalsOf(tomorrow)],
        // A block's plant runs if the block is taken, which is for the market to say.
        choice: (r, t) => (blockOrders[resources[r].agent]?.length ? 'free' : physical.on[t][r] ? 'on' : 'off'),
      }
    : { ...system, periods: market.rules.commitment ? [...today, ...outlook] : today };
  const cleared = scheduleWithBlocks(problem, blockOrders);
  const steps =
    outlook === tomorrow
      ? cleared.steps
      : withoutReserveAhead(cleared.steps, today.length, intervalsOf(tomorrow).length);
  const commitment = commitmentOf(steps).map((on, t) =>
    on.map((own, r) => (physical && resources[r].financial ? physical.on[t][r] : own)),
  );
  const draft =
    outlook === tomorrow ? undefined : draftOf(day, (physical?.on ?? commitmentOf(cleared.steps)).slice(today.length));
  return { ...cleared, steps, commitment, draft, gap: Math.max(cleared.gap, physical?.gap ?? 0) };
}

/** Clears the day as if each product were one interval, and gives every interval its product's result. */
function clearProducts(spans: Spans, day: DayAhead, offers: readonly DayOrders[], lookAhead: number): Sold {
  const { hours } = day.today[0];
  const joined = dayOf(
    systemByProduct(spans, day),
    energyByProduct(spans, day, day.orders),
    offers.map((all) => reserveByProduct(spans, day, all)),
    {
      count: spans.today.length,
      hours: spans.size * hours,
      lookAhead: placeAmong(spans, day.today.length + lookAhead) - spans.today.length,
    },
  );
  // A clock change makes one product longer or shorter.
  const today = spans.today.map(([from, to], i) => ({ ...joined.today[i], hours: (to - from) * hours }));
  const sold = clearMarket({ ...joined, today });
  const places = [...day.today, ...intervalsOf(day.tomorrow)].map(({ start }) => Math.floor(placeAmong(spans, start)));
  const spread = <T>(all: readonly T[]): T[] => places.map((place) => all[Math.min(place, all.length - 1)]);
  return {
    gap: sold.gap,
    draft: sold.draft,
    steps: spread(sold.steps),
    asked: spread(sold.asked),
    accepted: sold.accepted.map((block) => ({ ...block, powers: spread(block.powers).slice(0, day.today.length) })),
    commitment: spread(sold.commitment),
  };
}

/** Gives each agent its positions through the day, with its node's prices. */
export function dayResults(
  session: Session,
  outcomes: readonly Outcome[],
): (agent: number) => { prices: (number | null)[]; powers: number[] } {
  const byNode: (number | null)[][] = [];
  const all = outcomes.map(({ powers }) => powers);
  // A copy of a list of fractions has the right size and kind at once. One that grows is made three times over.
  const blank = all.map(() => 0.5);
  return (agent) => {
    const node = session.market.nodeOf[agent];
    const powers = blank.slice();
    for (let t = 0; t < all.length; t++) powers[t] = all[t][agent];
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

/** Records and settles the day-ahead market, and tells the agents. */
function announce(
  session: Session,
  day: DayAhead,
  { steps, asked, accepted }: BlockSchedule,
  offers: readonly DayOrders[],
  within?: (interval: number) => Within,
): void {
  const stage = 'day-ahead';
  for (const { start: interval } of day.today) {
    const { curves, physical } = asked[interval];
    const basis = { offers: curves, costs: physical, blocks: accepted, within: within?.(interval) };
    session.energy[stage].push(conclude(session, { stage, product: 'energy', interval }, steps[interval], basis));
  }
  day.products.forEach(({ name: product }, k) => {
    const outcomes = day.today.map(({ start: interval }) =>
      conclude(session, { stage, product, interval }, steps[interval].reserves![k]),
    );
    session.reserve.push(outcomes);
    award(session, outcomes, offers[k]);
  });
  award(session, session.energy[stage], day.orders);
}

/** With nothing to tie the intervals together there may be none, and real time clears each one as it comes. */
function planOf(system: System, day: DayAhead, sold: Sold, asForecast: boolean): Plan | undefined {
  if (!asForecast && !system.resources.some(isCoupled)) return undefined;
  return planForForecast(expectedOf(system, day, sold), sold.commitment, asForecast ? sold.steps : undefined);
}

/** The day as the ISO expects it, with the reserve that was sold. */
function expectedOf(system: System, day: DayAhead, sold: Sold): Problem {
  const held = day.forecast.map((period, t) =>
    system.products.length > 0 ? { ...period, holdings: holdingsFor(system, period, sold.steps[t].reserves!) } : period,
  );
  return { ...system, from: day.from, periods: [...withReserveDuties(system, held, sold.steps), ...day.tomorrow] };
}

/** Takes the day's orders, clears them, and checks reliability. Gives the operator who runs the day from there. */
export async function runDayAhead(session: Session): Promise<Operator> {
  const { market, everyone, loads } = session;
  const { count, hours } = session.day;
  const spans = spansOf(session.day, market.rules.dayAheadMinutes);
  const lookAhead = spans ? inWholeProducts(spans, lookAheadOf(session)) : lookAheadOf(session);
  const { products, offers } = await collectReserve(session, market.rules.commitment?.fullLookAhead ? lookAhead : 0);
  const resources = resourcesOf(session, offers);
  const orders = await collectOrders(session, 'energy', everyone, lookAhead);
  const blocks = orders.some((sent) => sent?.blockOrders?.length);
  const coupled = resources.some(isCoupled);
  const highs = coupled || blocks || market.grid || products.length > 0 ? await loadSolver() : undefined;
  const system: System = { market, highs, resources, loads, products, draft: session.draft };

  const day = dayOf(system, orders, offers, { count, hours, lookAhead });
  const sold = spans ? clearProducts(spans, day, offers, lookAhead) : clearMarket(day);
  const physical = day.financial.length === 0 && loads.every((agent) => !orders[agent]?.physical);
  const plan = planOf(system, day, sold, physical && !blocks && !spans);
  const within = (t: number): Within => ({ costs: day.today[t].physical, planned: plan?.steps[t].powers });
  announce(session, day, sold, offers, spans && within);
  session.commitmentGap = sold.gap;
  session.draft = sold.draft;
  session.book.push(...day.today);
  session.financial.push(...day.financial);
  session.active.push(...everyone.filter((agent) => orders[agent]?.standing === false));
  return market.wires
    ? new ZonalOperator(system, expectedOf(system, day, sold), plan)
    : new Operator(system, day.from, plan);
}
