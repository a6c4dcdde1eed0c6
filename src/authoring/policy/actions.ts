import { addCurves, bottomOf, buy, cut, sell, topOf, type Curve } from '../../market/curve.js';
import type { View } from '../../market/strategy.js';
import { clamp } from '../../math/statistics.js';
import { byPeriod, ofMember, periodOf, type Layout, type Member } from './layout.js';
import { roleOf, type Role } from './roles.js';

const SIDES = ['offer', 'bid'] as const;

/** What rounding to 32 bits can add. */
const ROUNDING = 1e-6;

export function memberActionNames(layout: Layout, member: Member): string[] {
  const role = roleOf(member.kind);
  const segments = SIDES.filter((side) => role[side]).flatMap((side) =>
    Array.from({ length: layout.segments }, (_, k) => (layout.segments > 1 ? `${side}${k + 1}` : side)),
  );
  const names = segments.flatMap((segment) => [`${segment}.price`, `${segment}.share`]);
  return ofMember(
    layout,
    member,
    names.flatMap((name) => byPeriod(layout, name)),
  );
}

export function actionNames(layout: Layout): string[] {
  return layout.agents.flatMap((member) => memberActionNames(layout, member));
}

/** A copy of an action, or an error that says what is wrong with it. */
export function checkAction(action: unknown, names: readonly string[]): number[] {
  const isList = Array.isArray(action) || action instanceof Float32Array || action instanceof Float64Array;
  if (!isList || action.length !== names.length) {
    const given = isList ? `has ${action.length}` : action === undefined ? 'is missing' : 'is no list';
    throw new Error(`an action is a flat list of ${names.length} numbers, but this one ${given}`);
  }
  return names.map((name, i) => {
    const value: unknown = action[i];
    if (typeof value === 'number' && Math.abs(value) <= 1 + ROUNDING) return clamp(value, -1, 1);
    const shown = typeof value === 'number' ? value : JSON.stringify(value);
    throw new Error(`entry ${i} of the action, ${name}, is ${shown}, but must be a number from -1 to 1`);
  });
}

/** The order that one agent's action stands for. Each segment takes its share of what those before it have left. */
export function orderOf(layout: Layout, role: Role, action: readonly number[], view: View<unknown>): Curve {
  const [low, high] = layout.prices;
  const { day, priceFloor, priceCap } = view.today;
  const stride = layout.step === 'day' ? layout.periods : 1;
  let at = layout.step === 'day' ? periodOf(layout, day.clock[view.interval]) : 0;
  const parts: Curve[] = [];
  for (const side of SIDES) {
    let left = role[side]?.(view);
    if (left === undefined) {
      const { truthful } = view;
      if (side === 'offer' && topOf(truthful) > 0) parts.push(cut(truthful, 0, Infinity));
      if (side === 'bid' && bottomOf(truthful) < 0) parts.push(cut(truthful, -Infinity, 0));
      continue;
    }
    for (let k = 0; k < layout.segments; k++, at += 2 * stride) {
      const price = clamp(low + ((action[at] + 1) / 2) * (high - low), priceFloor, priceCap);
      const power: number = (left * (action[at + stride] + 1)) / 2;
      if (power > 0) parts.push((side === 'offer' ? sell : buy)(power, price));
      left -= power;
    }
  }
  return parts.length === 1 ? parts[0] : addCurves(...parts);
}
