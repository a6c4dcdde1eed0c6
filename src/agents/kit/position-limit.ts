import { bottomOf, cut, topOf, type Curve } from '../../market/curve.js';
import type { Desk } from './knowledge.js';
import type { Body } from './kind.js';

const extentOf = (curve: Curve): number => Math.max(topOf(curve), -bottomOf(curve));

/** Keeps an agent's positions before real time within the market's multiple of its size. */
export class PositionLimit {
  /** Worked out only on a day when an order goes beyond the truthful one. */
  private size?: number;

  constructor(
    private readonly desk: Desk,
    private readonly body: Body,
  ) {}

  limit(order: Curve, truthful: Curve): Curve {
    if (order === truthful || extentOf(order) <= extentOf(truthful)) return order;
    const { desk, body } = this;
    this.size ??=
      body.size?.() ??
      Math.max(...desk.today.day.times.map((_, i) => extentOf(body.truthful('day-ahead', 'energy', i))));
    const most = desk.rules.positionLimit * Math.max(this.size, extentOf(truthful));
    return cut(order, -most, most);
  }

  /** Ends the day, and says so if the limit has held back a position. */
  close(): string | undefined {
    const { size, desk } = this;
    this.size = undefined;
    if (size === undefined || desk.rules.positionLimit === 1) return undefined;
    const most = desk.rules.positionLimit * size;
    if (!desk.dayAhead.powers.some((power) => Math.abs(power) >= most * (1 - 1e-9))) return undefined;
    return `its day-ahead position was held to ${Number(most.toPrecision(4))} MW, which is market.positionLimit times its size`;
  }
}
