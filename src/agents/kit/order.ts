import { isDraft } from 'immer';
import { OutOfRange } from '../../errors.js';
import type { Curve } from '../../market/curve.js';
import { LARGEST } from '../../market/settings/quantity.js';

const SHAPE = 'a list of [price, power] points, or [] for no order';

function describe(order: unknown): string {
  const text = JSON.stringify(order, (_, value: unknown) =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value,
  );
  return text === undefined ? String(order) : text.length > 200 ? `${text.slice(0, 200)}…` : text;
}

/** A body's own curve is well formed, but its settings may be out of all proportion. */
export function finite(curve: Curve): Curve {
  const n = curve.length;
  return n === 0 || (Math.min(curve[0], curve[1]) >= -LARGEST && Math.max(curve[n - 2], curve[n - 1]) <= LARGEST)
    ? curve
    : curveFrom(curve);
}

/** What a strategy returned as a curve, or an error that says what is wrong with it. */
export function curveFrom(order: unknown): Curve {
  if (!Array.isArray(order)) throw new Error(`its strategy returned ${describe(order)}; an order is ${SHAPE}`);
  const inPoints = Array.isArray(order[0]);
  if (inPoints ? order.some((point) => !Array.isArray(point) || point.length !== 2) : order.length % 2 !== 0) {
    throw new Error(`its strategy returned ${describe(order)}; an order is ${SHAPE}`);
  }
  const curve = (inPoints ? order.flat() : isDraft(order) ? [...order] : order) as number[];
  for (let i = 0; i < curve.length; i++) {
    const value = curve[i];
    if (typeof value !== 'number' || !(Math.abs(value) <= LARGEST)) {
      throw new OutOfRange(`its order has a ${i % 2 ? 'power' : 'price'} of ${String(value)}: ${describe(order)}`);
    }
    if (i >= 2 && value < curve[i - 2]) {
      throw new Error(
        `its order is a falling curve: ${i % 2 ? 'power' : 'price'} goes from ${curve[i - 2]} to ${value} in ${describe(order)}`,
      );
    }
  }
  return curve;
}
