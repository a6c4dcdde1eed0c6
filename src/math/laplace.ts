import { clamp } from './statistics.js';

export interface Distribution {
  /** The chance of a value below `x`. */
  below(x: number): number;
  /** The least value with this chance of one below it. */
  quantile(share: number): number;
  /** How far the value is expected to fall short of `x`, with no credit for exceeding it. */
  shortfall(x: number): number;
}

/** A Laplace distribution that is cut off at `reach` on either side of its centre, and renormalised. */
export class Laplace implements Distribution {
  private readonly atEdge: number;

  constructor(
    private readonly centre: number,
    private readonly scale: number,
    private readonly reach: number,
  ) {
    this.atEdge = Math.exp(-reach / scale);
  }

  below(x: number): number {
    const { centre, scale, reach, atEdge } = this;
    const distance = Math.abs(x - centre);
    const tail = distance >= reach ? 0 : (Math.exp(-distance / scale) - atEdge) / (2 - 2 * atEdge);
    return x < centre ? tail : 1 - tail;
  }

  quantile(share: number): number {
    const { centre, scale, reach, atEdge } = this;
    const tail = Math.min(share, 1 - share);
    const distance = clamp(-scale * Math.log(atEdge + tail * (2 - 2 * atEdge)), 0, reach);
    return share < 0.5 ? centre - distance : centre + distance;
  }

  shortfall(x: number): number {
    const { centre, scale, reach, atEdge } = this;
    const distance = Math.abs(x - centre);
    const sure = Math.max(0, x - centre);
    if (distance >= reach) return sure;
    return sure + (scale * (Math.exp(-distance / scale) - atEdge) - atEdge * (reach - distance)) / (2 - 2 * atEdge);
  }
}

/** A draw of σ in `value × (1 + σ)`, where σ is Laplace and cut to [−1, 1], from a uniform draw. */
export function relativeError(scale: number, share: number): number {
  return scale > 0 ? new Laplace(0, scale, 1).quantile(share) : 0;
}
