// A solver splits a load between equal resources in any way that it likes. The mean of such splits is as good, and fair.
import { bottomOf, topOf, type Curve } from '../../market/curve.js';
import type { Solution } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import type { Dispatch } from '../network/dispatch.js';
import { hasRamps } from '../physics/resource.js';
import { merged } from '../physics/rows.js';
import { intervalsOf, type Commitment, type Problem } from './problem.js';
import type { Model } from './program.js';

/** In hours. */
const SHORTEST_DAY = 23;

/** By period: each agent's MW of energy, and then of each reserve product. */
type Awards = readonly (readonly Float64Array[])[];

export interface Twin {
  /** Its place among the resources. */
  readonly r: number;
  readonly agent: number;
  readonly size: number;
}

function sizeOf({ periods }: Problem, agent: number): number {
  return Math.max(...periods.map(({ curves }) => Math.max(topOf(curves[agent]), -bottomOf(curves[agent]))));
}

const hasStandby = ({ products }: Problem): boolean => products.some(({ nonSpinning }) => nonSpinning);

/** All that the program is told of a resource, in units of its size. */
function shapeOf(problem: Problem, r: number, size: number): string {
  const { agent, limits, financial } = problem.resources[r];
  const from = problem.from[r];
  const scaled = (power = Infinity): number => Math.fround(power / size);
  const curve = (points: Curve): number[] => points.map((value, i) => (i % 2 ? scaled(value) : value));
  const own =
    limits.type === 'plant'
      ? [limits.minOutput, limits.rampUp, limits.rampDown, limits.reserveCapacity, from.output]
          .concat(limits.switching?.startLimit, limits.switching?.stopLimit, limits.mustTake ?? [])
          .map(scaled)
      : limits.type === 'load'
        ? [scaled(limits.reserveCapacity)]
        : [
            ...[limits.min, limits.max, from.stored, ...Object.values(limits.reserve ?? {})].map(scaled),
            limits.chargeEfficiency,
            limits.dischargeEfficiency,
          ];
  // Only these say when a plant that is off may hold reserve.
  const standby = limits.type === 'plant' &&
    hasStandby(problem) && [
      limits.switching?.fast,
      limits.switching?.minDown,
      from.on,
      from.on === false && Math.min(from.intervals ?? Infinity, limits.switching?.minDown ?? 0),
    ];
  const periods = intervalsOf(problem.periods).map(({ curves, physical, offers, holdings, flexibility }) => [
    curve(curves[agent]),
    scaled(topOf(physical[agent])),
    offers?.map((all) => curve(all[agent])),
    holdings?.[r].map(({ product, power, worth }) => [product.name, scaled(power), worth]),
    flexibility?.get(agent)?.map(({ least, most }) => [least, most].map(scaled)),
  ]);
  return JSON.stringify([problem.market.nodeOf[agent], limits.type, financial, own, standby, periods]);
}

function groupsOf(all: readonly Twin[], keyOf: (twin: Twin) => string): Twin[][] {
  const groups = new Map<string, Twin[]>();
  for (const twin of all) {
    const key = keyOf(twin);
    if (!groups.get(key)?.push(twin)) groups.set(key, [twin]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** The groups of resources that run or stand by, and that differ only in size. */
export function twinsIn(problem: Problem, on: Commitment): Twin[][] {
  const running = problem.resources
    .map(({ agent }, r) => ({ r, agent, size: sizeOf(problem, agent) }))
    .filter(({ r, size }) => size > 0 && (hasStandby(problem) || on.some((all) => all[r])));
  return groupsOf(running, ({ r, size }) => shapeOf(problem, r, size));
}

const patternOf = (on: Commitment, { r }: Twin): string => on.map((all) => Number(all[r])).join('');

/**
 * Twins that run alike today but are to part tomorrow have no mean to take, since ramps tie tonight to that. This gives
 * the optimum, of those as good as `solution`, in which they are nearest each other today.
 */
export function drawTogether(
  dispatch: Dispatch,
  { periods, resources, products }: Problem,
  { positions }: Model,
  { twins, on, solution }: { twins: readonly Twin[][]; on: Commitment; solution: Solution },
): Solution | undefined {
  const today = on.filter((_, t) => periods[t].start * periods[t].hours < SHORTEST_DAY);
  const parting = twins
    .flatMap((group) => groupsOf(group, (twin) => patternOf(today, twin)))
    .filter((group) => hasRamps(resources[group[0].r]) && new Set(group.map((twin) => patternOf(on, twin))).size > 1);
  if (parting.length === 0 || today.length === 0) return undefined;
  const { program } = dispatch;
  program.keepOptimal(solution);
  for (const [first, ...others] of parting) {
    for (const [other, t] of others.flatMap((twin) => today.map((_, t) => [twin, t] as const))) {
      for (const product of [undefined, ...products]) {
        const share = ({ agent, size }: Twin, sign: number): Term[] => {
          const { terms, reserve } = positions[agent][t];
          const own = product ? (reserve.find((held) => held.product === product)?.terms ?? []) : terms;
          return own.map(([column, factor]) => [column, (sign * factor * first.size) / size]);
        };
        // A gap that cannot be avoided is left for as late as possible.
        const gaps = [1, -1].map((sign): Term => [program.column(today.length - t, 0, Infinity), sign]);
        program.row(0, 0, merged([...share(first, 1), ...share(other, -1), ...gaps]));
      }
    }
  }
  return dispatch.attempt();
}

/** Gives twins that run in the same periods the same share of their size, in place. */
export function evenOutTwins(all: readonly Twin[][], on: Commitment, awards: Awards): void {
  for (const twins of all.flatMap((group) => groupsOf(group, (twin) => patternOf(on, twin)))) {
    const total = sum(twins.map(({ size }) => size));
    for (const powers of awards.flat()) {
      const shared = sum(twins.map(({ agent }) => powers[agent]));
      for (const { agent, size } of twins) powers[agent] = (shared * size) / total;
    }
  }
}
