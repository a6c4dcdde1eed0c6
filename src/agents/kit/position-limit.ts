import { bottomOf, cut, topOf, type Curve } from '../../market/curve.js';
import type { Knowledge } from './knowledge.js';
import type { Body } from './kind.js';

const extentOf = (curve: Curve): number => Math.max(topOf(curve), -bottomOf(curve));

/** Keeps an agent's positions before real time within the market's multiple of its size. */
export class PositionLimit {
  /** Worked out only on a day when an order goes beyond the truthful one. */
  private size?: number;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly body: Body,
  ) {}

  limit(order: Curve, truthful: Curve): Curve {
    if (order === truthful || extentOf(order) <= extentOf(truthful)) return order;
    const { knowledge, body } = this;
    this.size ??=
      body.size?.() ??
      Math.max(...knowledge.today.day.times.map((_, i) => extentOf(body.truthful('day-ahead', 'energy', i))));
    const most = knowledge.rules.positionLimit * Math.max(this.size, extentOf(truthful));
    return cut(order, -most, most);
  }

  /** Ends the day, and says so if the limit has held back a position. */
  close(): string | undefined {
    const { size, knowledge } = this;
    this.size = undefined;
    if (size === undefined || knowledge.rules.positionLimit === 1) return undefined;
    const most = knowledge.rules.positionLimit * size;
    if (!knowledge.dayAhead.powers.some((power) => Math.abs(power) >= most * (1 - 1e-9))) return undefined;
    return `its day-ahead position was held to ${Number(most.toPrecision(4))} MW, which is market.positionLimit times its size`;
  }
}
