// A ridge regression that also pays for its largest residual. It is a dense quadratic programme with two rows for each
// slot, often degenerate, on which the QP solver of HiGHS cannot be relied.
import { InputError } from '../../../errors.js';
import { sum } from '../../../math/statistics.js';
import { addScaled, append, backward, dot, forward, remove, type Factor } from './cholesky.js';
import { largestSize } from '../slots.js';

/** Minimise Σ ridge·w² + squareCost·mean(r²) + peakCost·max|r| over w, where r = target − Σ w·column. */
export interface Penalties {
  readonly ridge: readonly number[];
  readonly squareCost: number;
  readonly peakCost: number;
}

/** One side of one slot's bound. With the quadratic part made ½|v|², its signed residual is `gap` − `normal`·v. */
interface Bound {
  readonly normal: Float64Array;
  readonly gap: number;
  /** Its multiplier. Those of the binding bounds sum to `peakCost`. */
  weight: number;
}

/** Of the largest target. */
const TOLERANCE = 1e-10;
/** Bounds taken up after each pass over the slots. */
const BATCH = 24;
const PASSES_PER_COLUMN = 200;

/**
 * The dual active-set method of Goldfarb and Idnani. The binding bounds share one residual, the peak, and `shift` is
 * the sum of their weighted normals.
 */
class BindingSet {
  readonly shift: Float64Array;
  private readonly bounds: Bound[] = [];
  /** Of the normals' products plus `lift`, which is positive definite while the normals are affinely independent. */
  private readonly factor: Factor = [];

  constructor(
    first: Bound,
    private readonly lift: number,
  ) {
    this.shift = first.normal.map((value) => value * first.weight);
    this.bind(first);
  }

  get peak(): number {
    return this.residual(this.bounds[0]);
  }

  residual({ gap, normal }: Bound): number {
    return gap - dot(normal, this.shift);
  }

  /** Moves weight to a broken bound until it binds, and lets go of any bound that runs out of weight on the way. */
  enforce(bound: Bound): void {
    const { bounds, factor } = this;
    while (bounds.length > 0) {
      const mix = this.nearestMix(bound);
      const direction = this.apart(bound, mix);
      const curvature = dot(direction, direction);
      let step = curvature > 0 ? Math.max(0, this.residual(bound) - this.peak) / curvature : Infinity;
      let spent = -1;
      bounds.forEach(({ weight }, k) => {
        if (mix[k] > 0 && weight / mix[k] <= step) [step, spent] = [weight / mix[k], k];
      });
      bounds.forEach((other, k) => (other.weight = Math.max(0, other.weight - step * mix[k])));
      bound.weight += step;
      addScaled(this.shift, direction, step);
      if (spent < 0) break;
      bounds.splice(spent, 1);
      remove(factor, spent);
    }
    this.bind(bound);
  }

  private project({ normal }: Bound): Float64Array {
    const products = this.bounds.map((other) => dot(other.normal, normal) + this.lift);
    return forward(this.factor, products);
  }

  /** The shares, summing to 1, in which the binding normals come nearest to a bound's. */
  private nearestMix(bound: Bound): Float64Array {
    const solved = this.project(bound);
    const ones = forward(this.factor, new Float64Array(solved.length).fill(1));
    addScaled(solved, ones, (1 - dot(ones, solved)) / dot(ones, ones));
    return backward(this.factor, solved);
  }

  private apart({ normal }: Bound, mix: Float64Array): Float64Array {
    const rest = normal.slice();
    this.bounds.forEach((other, k) => addScaled(rest, other.normal, -mix[k]));
    return rest;
  }

  private bind(bound: Bound): void {
    // The pivot is summed from squares: as a difference, it would lose all its digits for a nearly dependent normal.
    const solved = this.project(bound);
    const mix = backward(this.factor, solved);
    const rest = this.apart(bound, mix);
    append(this.factor, solved, dot(rest, rest) + this.lift * (1 - sum(mix)) ** 2);
    this.bounds.push(bound);
  }
}

/** The slots whose residuals are furthest beyond a limit, the worst first. */
function worstSlots(residuals: Float64Array, limit: number): number[] {
  const size = (t: number): number => Math.abs(residuals[t]);
  const broken: number[] = [];
  for (let t = 0; t < residuals.length; t++) if (size(t) > limit) broken.push(t);
  return broken.sort((a, b) => size(b) - size(a)).slice(0, BATCH);
}

/** Prepares to fit a target under any penalties. The products of the columns, the dearest part, are found once. */
export function peakFitter(
  columns: readonly Float64Array[],
  target: Float64Array,
): (penalties: Penalties) => Float64Array {
  const count = target.length;
  const products = columns.map((column, i) => columns.slice(0, i + 1).map((other) => dot(column, other) / count));
  const withTarget = columns.map((column) => dot(column, target) / count);
  const tolerance = TOLERANCE * largestSize(target);

  function residualsOf(weights: Float64Array): Float64Array {
    const residuals = target.slice();
    columns.forEach((column, i) => addScaled(residuals, column, -weights[i]));
    return residuals;
  }

  function curvatureOf({ ridge, squareCost }: Penalties): Factor {
    const factor: Factor = [];
    products.forEach((row, i) => {
      const entries = row.map((product) => 2 * squareCost * product);
      const solved = forward(factor, entries);
      append(factor, solved, 2 * ridge[i] + Math.max(0, entries[i] - dot(solved, solved)));
    });
    return factor;
  }

  return (penalties) => {
    const factor = curvatureOf(penalties);
    const free = forward(factor, withTarget).map((value) => 2 * penalties.squareCost * value);
    const unbounded = backward(factor, free);
    const gaps = residualsOf(unbounded);
    const [first] = worstSlots(gaps, tolerance);
    if (first === undefined || penalties.peakCost === 0) return unbounded;

    function boundAt(slot: number, sign: number, weight = 0): Bound {
      const entries = columns.map((column) => sign * column[slot]);
      return { normal: forward(factor, entries), gap: sign * gaps[slot], weight };
    }

    const start = boundAt(first, Math.sign(gaps[first]), penalties.peakCost);
    const binding = new BindingSet(start, dot(start.normal, start.normal));
    for (let pass = 0; pass < PASSES_PER_COLUMN * columns.length; pass++) {
      const weights = backward(factor, binding.shift).map((change, i) => unbounded[i] + change);
      const residuals = residualsOf(weights);
      let settled = true;
      for (const slot of worstSlots(residuals, binding.peak + tolerance)) {
        const bound = boundAt(slot, residuals[slot] < 0 ? -1 : 1);
        if (binding.residual(bound) <= binding.peak + tolerance) continue;
        binding.enforce(bound);
        settled = false;
      }
      if (settled && weights.every(Number.isFinite)) return weights;
    }
    throw new InputError('mismatchCost and the discomforts are too far apart in size to plan LIN. Check their units');
  };
}
