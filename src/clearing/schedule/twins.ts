// A solver splits a load between equal resources in any way that it likes. The mean of such splits is as good, and fair.
import { bottomOf, topOf, type Curve } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';
import { intervalsOf, type Commitment, type Problem } from './problem.js';

/** By period: each agent's MW of energy, and then of each reserve product. */
type Awards = readonly (readonly Float64Array[])[];

interface Twin {
  readonly agent: number;
  readonly size: number;
}

function sizeOf({ periods }: Problem, agent: number): number {
  return Math.max(...periods.map(({ curves }) => Math.max(topOf(curves[agent]), -bottomOf(curves[agent]))));
}

/** All that the program knows of a resource, in units of its size. */
function shapeOf(problem: Problem, r: number, size: number, on: Commitment): string {
  const { agent, limits, financial } = problem.resources[r];
  const from = problem.from[r];
  const scaled = (power = Infinity): number => Math.fround(power / size);
  const curve = (points: Curve): number[] => points.map((value, i) => (i % 2 ? scaled(value) : value));
  const own =
    limits.type === 'plant'
      ? [limits.minOutput, limits.rampUp, limits.rampDown, limits.reserveCapacity, from.output].map(scaled)
      : [...[limits.min, limits.max, from.stored].map(scaled), limits.chargeEfficiency, limits.dischargeEfficiency];
  const periods = intervalsOf(problem.periods).map(({ curves, physical, offers, holdings }, t) => [
    on[t][r],
    curve(curves[agent]),
    scaled(topOf(physical[agent])),
    offers?.map((all) => curve(all[agent])),
    holdings?.[r].map(({ product, power, worth }) => [product.name, scaled(power), worth]),
  ]);
  return JSON.stringify([problem.market.nodeOf[agent], limits.type, financial, own, periods]);
}

/** Gives resources that differ only in size the same share of their size, in place. */
export function evenOutTwins(problem: Problem, on: Commitment, awards: Awards): void {
  const groups = new Map<string, Twin[]>();
  problem.resources.forEach(({ agent }, r) => {
    const size = sizeOf(problem, agent);
    if (size === 0 || on.every((all) => !all[r])) return;
    const shape = shapeOf(problem, r, size, on);
    groups.set(shape, [...(groups.get(shape) ?? []), { agent, size }]);
  });
  for (const twins of groups.values()) {
    if (twins.length < 2) continue;
    const total = sum(twins.map(({ size }) => size));
    for (const powers of awards.flat()) {
      const shared = sum(twins.map(({ agent }) => powers[agent]));
      for (const { agent, size } of twins) powers[agent] = (shared * size) / total;
    }
  }
}
