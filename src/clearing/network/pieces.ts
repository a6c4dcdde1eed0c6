import { cut, type Curve } from '../../market/curve.js';
import type { LiveProgram, Solution } from '../../math/live-program.js';
import { clamp } from '../../math/statistics.js';

/** A straight part of a curve that only sells or only buys. */
export interface Piece {
  readonly fromPrice: number;
  readonly toPrice: number;
  /** MW. */
  readonly size: number;
  readonly buys: boolean;
}

export function piecesOf(curve: Curve): Piece[] {
  const straddles = curve[1] < 0 && curve[curve.length - 1] > 0;
  const pieces: Piece[] = [];
  for (const side of straddles ? [cut(curve, -Infinity, 0), cut(curve, 0, Infinity)] : [curve]) {
    for (let i = 0; i + 3 < side.length; i += 2) {
      const size = side[i + 3] - side[i + 1];
      if (size > 0) pieces.push({ fromPrice: side[i], toPrice: side[i + 2], size, buys: side[i + 1] < 0 });
    }
  }
  return pieces;
}

/** MW. The solver cannot tell finer steps apart. */
const FINEST = 1e-6;

/** Where a sloping piece is cut around its award for a search, in widths of the finest step. */
const CUTS = [-16, -4, -1, 0, 1, 4, 16];

/**
 * A sloping piece as a few steps, which close in on its award from one solve to the next. HiGHS's quadratic solver
 * fails on too many networks to be used instead.
 */
export class Slope {
  readonly columns: readonly number[];
  /** Price per MW. */
  private readonly rise: number;

  constructor(
    private readonly program: LiveProgram,
    private readonly piece: Piece,
    private readonly weight: number,
  ) {
    this.rise = (piece.toPrice - piece.fromPrice) / piece.size;
    this.columns = Array.from({ length: CUTS.length + 1 }, () => program.column(0, 0, 0));
    this.cutAt(CUTS.map((_, i) => (piece.size * (i + 1)) / (CUTS.length + 1)));
  }

  /** How far its own price at its award is from the price that it faces, where the award could move towards that. */
  error(solution: Solution): number {
    const off = Math.abs(this.wanted(solution) - this.place(solution));
    return off < FINEST ? 0 : off * this.rise;
  }

  /**
   * Cuts it anew, given the worst error of any piece. Either its award or the price that it faces is usually nearly
   * right, so each gets a narrow step, and wider ones lie between and around them.
   */
  refine(solution: Solution, error: number): void {
    const [low, high] = [this.place(solution), this.wanted(solution)].sort((a, b) => a - b);
    const wide = Math.max(FINEST, error / this.rise);
    const narrow = Math.max(FINEST / 2, wide / 32);
    this.cutAt([
      low - wide / 2,
      low - narrow,
      low + narrow,
      (low + high) / 2,
      high - narrow,
      high + narrow,
      high + wide / 2,
    ]);
  }

  /** Cuts it for a search, in which its price may move by some percent either way. */
  spread(solution: Solution): void {
    const width = Math.min(this.piece.size / 16, (0.03 * Math.abs(this.faced(solution)) + 0.1) / this.rise);
    const place = this.place(solution);
    this.cutAt(CUTS.map((widths) => place + widths * width));
  }

  /** MW from its cheap end to where its own price is the one that it faces. */
  private wanted(solution: Solution): number {
    return clamp((this.faced(solution) - this.piece.fromPrice) / this.rise, 0, this.piece.size);
  }

  private faced({ reducedCosts }: Solution): number {
    const [first] = this.columns;
    return (this.program.costs[first] - reducedCosts[first]) / this.weight;
  }

  /** MW from its cheap end to its award. */
  private place({ values }: Solution): number {
    return this.columns.reduce((place, column) => place + values[column], this.piece.buys ? this.piece.size : 0);
  }

  private cutAt(places: readonly number[]): void {
    const { program, piece } = this;
    const cuts = places.map((place) => clamp(place, 0, piece.size)).sort((a, b) => a - b);
    this.columns.forEach((column, i) => {
      const [from, to] = [cuts[i - 1] ?? 0, cuts[i] ?? piece.size];
      program.setCost(column, this.weight * (piece.fromPrice + (this.rise * (from + to)) / 2));
      program.setBounds(column, piece.buys ? from - to : 0, piece.buys ? 0 : to - from);
    });
  }
}
