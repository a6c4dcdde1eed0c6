// What the agents sent for each interval, as if they had sent it for each product.
import type { Curve } from '../../market/curve.js';
import type { Flexibility } from '../../market/limits.js';
import type { Orders } from '../../market/messages.js';
import { mean } from '../../math/statistics.js';
import { isPlant, isSwitched } from '../physics/resource.js';
import type { DayOrders } from '../schedule/periods.js';
import type { System } from '../schedule/problem.js';
import { meanPower, meanPrice, withinAll } from './curves.js';
import { placeAmong, type Span, type Spans } from './spans.js';

type Join = (curves: readonly Curve[]) => Curve;

/** A load's position is its mean, but it must be able to give up its reserve in every interval. */
function throughout(all: readonly Flexibility[]): Flexibility {
  return all[0].map(({ product }, k) => ({
    product,
    least: mean(all.map((one) => one[k].least)),
    most: Math.min(...all.map((one) => one[k].most)),
  }));
}

/** Today's orders, and then those that it expects to make tomorrow. */
function throughTomorrow({ curves, ahead = [] }: Orders): Curve[] {
  return [...curves, ...ahead.map((curve, i) => curve ?? curves[Math.min(i, curves.length - 1)])];
}

function energyOrders(spans: Spans, sent: Orders, join: Join, switched: boolean): Orders {
  const { curves, physical, financial, ahead, blockOrders, flexibility } = sent;
  const count = curves.length;
  // A plant is on or off for a whole product, so it can promise only what it has throughout.
  const joined = (all: readonly Curve[], truths: readonly Curve[], [from, to]: Span, bound = switched): Curve =>
    bound ? withinAll(join(all.slice(from, to)), truths.slice(from, to)) : join(all.slice(from, to));
  const expected = ahead && throughTomorrow(sent);
  const truths = physical ?? curves;
  return {
    ...sent,
    curves: spans.today.map((span) => joined(curves, truths, span, switched && !financial)),
    physical: physical && spans.today.map((span) => joined(physical, truths, span)),
    ahead:
      expected &&
      spans.tomorrow
        .filter(([, to]) => to <= expected.length)
        .map((span) =>
          ahead.slice(span[0] - count, span[1] - count).some(Boolean) ? joined(expected, expected, span) : null,
        ),
    flexibility: flexibility && spans.today.map((span) => throughout(flexibility.slice(...span))),
    blockOrders: blockOrders?.map((block) => ({
      ...block,
      window: [placeAmong(spans, block.window[0]), placeAmong(spans, block.window[1])],
    })),
  };
}

export function energyByProduct(spans: Spans, { resources, loads }: System, orders: DayOrders): DayOrders {
  const needs = new Set([...loads, ...resources.filter((one) => !isPlant(one)).map(({ agent }) => agent)]);
  const switched = new Set(resources.filter(isSwitched).map(({ agent }) => agent));
  return orders.map(
    (sent, agent) => sent && energyOrders(spans, sent, needs.has(agent) ? meanPower : meanPrice, switched.has(agent)),
  );
}

/** The ISO wants its mean requirement. A seller must have the reserve in every interval. */
export function reserveByProduct({ today, tomorrow }: Spans, { market }: System, orders: DayOrders): DayOrders {
  return orders.map((sent, agent) => {
    const join: Join = agent === market.iso ? meanPower : (curves) => withinAll(meanPrice(curves), curves);
    if (!sent) return undefined;
    const expected = throughTomorrow(sent);
    const joined = (spans: readonly Span[]): Curve[] => spans.map((span) => join(expected.slice(...span)));
    return {
      ...sent,
      curves: joined(today),
      ahead: sent.ahead && joined(tomorrow.filter(([, to]) => to <= expected.length)),
    };
  });
}
