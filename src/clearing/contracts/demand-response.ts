// Demand response: its auction, and the delivery of what was sold there or called under contracts.
import { isProgram } from '../../market/contracts.js';
import { area, type Curve } from '../../market/curve.js';
import type { Call, Reducible, ResponseCheck } from '../../market/messages.js';
import { NEGLIGIBLE, pricingOf } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';
import { ration } from './ration.js';
import type { Cover, ResponseCall } from './register.js';
import { priceAt, quote, record, type Outcome, type Session } from '../session.js';
import { trade } from '../auction/trade.js';

const PRODUCT = 'demand-response';

/** By agent id. One that has not answered, as in a log that holds no such answers, has no limit. */
type Limits = ReadonlyMap<string, Reducible>;

const capacityOf = (limits: Limits, id: string): number => limits.get(id)?.capacity ?? Infinity;
const loadOf = (limits: Limits, id: string): number => limits.get(id)?.load ?? Infinity;

interface Delivered extends ResponseCall {
  readonly delivered: number;
}

/** MW by which some calls reduce load. A programme may also raise it, which makes no room for others. */
const reduced = (calls: readonly Delivered[]): number => sum(calls.map(({ delivered }) => Math.max(0, delivered)));

const fromCapacity = (calls: readonly Delivered[], seller: string): number =>
  reduced(calls.filter(({ contract }) => contract.seller === seller && !isProgram(contract)));

function award({ bus }: Session, auction: Outcome, outcome: Outcome, agents: readonly number[]): void {
  const { stage, interval, powers } = outcome;
  const prices = [quote(auction, 0)];
  for (const agent of agents) {
    bus.tell(agent, { type: 'award', stage, product: PRODUCT, interval, prices, powers: [powers[agent]] });
  }
}

/** Holds the intermediate auction. */
export async function tradeResponse(session: Session, interval: number, traders: readonly number[]): Promise<Outcome> {
  const call: Call = { type: 'call', stage: 'intermediate', product: PRODUCT, interval };
  const curves = session.everyone.map((): Curve => []);
  await session.bus.ask(
    call,
    traders,
    () => call,
    (reply, agent) => {
      if (reply.type === 'order') curves[agent] = reply.curve;
    },
  );
  const auction = trade(session, call, curves);
  award(session, auction, auction, traders);
  return auction;
}

async function askLimits({ bus }: Session, interval: number, agents: readonly number[]): Promise<Limits> {
  const check: ResponseCheck = { type: 'response-check', interval };
  const limits = new Map<string, Reducible>();
  await bus.ask(
    check,
    agents,
    () => check,
    (reply) => {
      if (reply.type === 'reducible') limits.set(reply.from, reply);
    },
  );
  return limits;
}

/** MW by call. One under a programme gets no more than the customers offered, and nothing unless it pays what they ask. */
function offered(calls: readonly ResponseCall[], limits: Limits): number[] {
  const taken = new Map<string, number>();
  return calls.map(({ contract, power, pays }) => {
    const { seller, buyer } = contract;
    if (!isProgram(contract) || !limits.has(seller)) return power;
    const offer = limits.get(seller)!.customers;
    if (offer?.lse !== buyer) return 0;
    if (pays < (offer.power === 0 ? 0 : (1 - 1e-9) * offer.asks * (power / offer.power))) return 0;
    const left = offer.power - (taken.get(seller) ?? 0);
    const given = clamp(power, Math.min(0, left), Math.max(0, left));
    taken.set(seller, (taken.get(seller) ?? 0) + given);
    return given;
  });
}

function deliverCalls(calls: readonly ResponseCall[], limits: Limits): Delivered[] {
  const wanted = offered(calls, limits);
  const bounds = [...limits].flatMap(([id, { capacity, load }]) => {
    const reductions = [...calls.keys()].filter((i) => wanted[i] > 0);
    const sold = reductions.filter((i) => calls[i].contract.seller === id && !isProgram(calls[i].contract));
    return [
      { most: capacity, members: sold },
      { most: load, members: reductions.filter((i) => calls[i].contract.buyer === id) },
    ];
  });
  return ration(wanted, bounds).map((delivered, i) => ({ ...calls[i], delivered }));
}

/**
 * A premium pays for standing ready. It goes back for the MW that the seller's capacity did not cover, called or not,
 * so that selling the same MW twice earns nothing.
 */
function returnPremiums(
  { register }: Session,
  interval: number,
  covers: readonly Cover[],
  calls: readonly Delivered[],
  limits: Limits,
): void {
  const open = ({ contract, power }: Cover): number =>
    power - reduced(calls.filter((call) => call.contract === contract));
  function uncoveredShare(cover: Cover): number {
    const { seller } = cover.contract;
    if (isProgram(cover.contract)) return limits.has(seller) && !limits.get(seller)!.customers ? 1 : 0;
    const promised = sum(covers.filter(({ contract }) => contract.seller === seller && !isProgram(contract)).map(open));
    const lacking = promised - Math.max(0, capacityOf(limits, seller) - fromCapacity(calls, seller));
    return lacking > NEGLIGIBLE && cover.power > 0 ? (lacking / promised) * (open(cover) / cover.power) : 0;
  }
  for (const cover of covers) {
    const { premium, window } = cover.contract;
    const forInterval = Math.max(0, premium) / (window[1] - window[0]);
    register.transfer(cover.contract, interval, 'not delivered', -forInterval * uncoveredShare(cover));
  }
}

/** The auction's positions within what the calls have left, or nothing if all can be delivered. */
function cutSales(
  { market }: Session,
  auction: Outcome,
  calls: readonly Delivered[],
  limits: Limits,
): Float64Array | undefined {
  const possible = auction.powers.map((power, agent) => {
    const id = market.ids[agent];
    const called = reduced(calls.filter(({ contract }) => contract.buyer === id));
    const [load, capacity] = [loadOf(limits, id) - called, capacityOf(limits, id) - fromCapacity(calls, id)];
    return clamp(power, -Math.max(0, load), Math.max(0, capacity));
  });
  if (possible.every((power, agent) => Math.abs(power - auction.powers[agent]) <= NEGLIGIBLE)) return undefined;
  const [sold, bought] = [1, -1].map((side) => sum(possible.map((power) => Math.max(0, side * power))));
  const volume = Math.min(sold, bought);
  return possible.map((power) => (power === 0 || volume === 0 ? 0 : power * (volume / (power > 0 ? sold : bought))));
}

/** Sellers keep the pay for what they delivered, and buyers share its cost by the MW that they got. */
function refundSales({ market, ledger, day }: Session, auction: Outcome, { powers, volume }: Outcome): void {
  const price = priceAt(auction, 0);
  const asBid = pricingOf(market.rules, auction.stage, PRODUCT) === 'pay-as-bid';
  const payFor = (power: number, agent: number): number =>
    power <= 0 ? 0 : asBid ? area(auction.curves[agent], 0, power) : power * price;
  const meanPrice = asBid && volume > 0 ? sum(powers.map(payFor)) / volume : price;
  auction.powers.forEach((sold, agent) => {
    if (sold === 0) return;
    const refund =
      sold > 0 ? payFor(sold, agent) - payFor(powers[agent], agent) : sold * price - powers[agent] * meanPrice;
    ledger.pay('market', auction.interval, agent, market.iso, `${PRODUCT} not delivered`, refund * day.hours);
  });
}

function announce({ bus, market }: Session, interval: number, calls: readonly Delivered[]): void {
  for (const id of new Set(calls.flatMap(({ contract }) => [contract.seller, contract.buyer]))) {
    const net = (some: readonly Delivered[]): number =>
      sum(
        some.map(({ contract: { seller, buyer }, delivered }) =>
          seller === id ? delivered : buyer === id ? -delivered : 0,
        ),
      );
    const program = net(calls.filter(({ contract }) => isProgram(contract)));
    bus.tell(market.indexOf.get(id)!, { type: 'delivery', interval, power: net(calls), program });
  }
}

/**
 * Follows an interval's real-time talks. It cuts what was called and sold to what can be reduced, settles that, and
 * tells both sides before they order energy. All of them are asked for an order anyway, having had mail or an auction.
 */
export async function deliverResponse(session: Session, interval: number, auction?: Outcome): Promise<void> {
  const { register, market, everyone } = session;
  const covers = register.responseCovers(interval);
  const traders = auction?.volume ? everyone.filter((agent) => auction.powers[agent] !== 0) : [];
  if (covers.length === 0 && traders.length === 0) return;
  const parties = covers.flatMap(({ contract }) =>
    [contract.seller, contract.buyer].map((id) => market.indexOf.get(id)!),
  );
  const asked = [...new Set([...parties, ...traders])].sort((a, b) => a - b);
  const limits = await askLimits(session, interval, asked);

  const calls = deliverCalls(register.takeResponseCalls(), limits);
  for (const call of calls) register.deliver(call, call.delivered);
  returnPremiums(session, interval, covers, calls, limits);
  announce(session, interval, calls);

  const powers = auction && cutSales(session, auction, calls, limits);
  if (!powers) return;
  const volume = sum(powers.map((power) => Math.max(0, power)));
  const delivery = record(session, { ...auction, stage: 'real-time', prices: [], volume, powers });
  refundSales(session, auction, delivery);
  award(session, auction, delivery, traders);
}
