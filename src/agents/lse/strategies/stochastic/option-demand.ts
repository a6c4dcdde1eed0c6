import { NEGLIGIBLE } from '../../../../market/rules.js';
import type { Margin, Option } from '../../../../theory/demand-response-options/option.js';
import { energyCost, expected } from '../../../../theory/demand-response-options/prospect.js';

/** The MW of day-ahead energy plus options under the symmetric design, and the purchase if no options are signed. */
export interface Symmetry {
  readonly total: number;
  readonly alone: number;
}

/** Per MW of options: the hourly premium, and the mean and root mean square of the MW that will be called. */
export interface Offer {
  readonly premium: number;
  readonly meanCall: number;
  readonly rmsCall: number;
}

const HALVINGS = 10;
const VOLUMES_KEPT = 1000;
const TILT = 0.005;

/** Stands for any price at all, and keeps interpolation finite. */
const UNBOUNDED = 1e12;

/** How many options an LSE wants at each price. */
export class OptionDemand {
  private readonly margins = new Map<number, Margin>();

  constructor(
    private readonly option: Option,
    /** As written in the contract. */
    private readonly strike: number,
    readonly symmetry?: Symmetry,
  ) {}

  /** Halving always tries the same volumes, so later prices cost little, and demand cannot rise with the price. */
  at(price: number, provisional = 0): { volume: number; call: number } {
    const point = (volume: number): { volume: number; call: number; worth: number } => {
      return { volume, call: this.margin(volume).call, worth: this.worth(volume, provisional) };
    };
    const { load } = this.option.prospect;
    let low = point(0);
    if (low.worth <= price) return low;
    let high = point(Math.min(load, this.symmetry?.total ?? load));
    if (high.worth > price) return high;
    for (let step = 0; step < HALVINGS; step++) {
      const middle = point((low.volume + high.volume) / 2);
      if (middle.worth > price) low = middle;
      else high = middle;
    }
    const share = (low.worth - price) / (low.worth - high.worth);
    return {
      volume: low.volume + share * (high.volume - low.volume),
      call: low.call + share * (high.call - low.call),
    };
  }

  /** Its terms for the volume that it was awarded, unless it expects to do better without (equation 27). */
  offer(price: number, volume: number): Offer | undefined {
    const { option, symmetry } = this;
    const { prospect } = option;
    const { dayAhead, bid, chance } = this.margin(volume);
    const asked = (price - this.strike) * chance;
    // Symmetric options are weighed as a whole below. To shave their premium would make a seller who just breaks even refuse.
    const premium = symmetry ? asked : Math.min(bid, Math.max(0, asked));
    const calls = option.reductions(dayAhead, volume);
    const meanCall = expected(prospect, (_, i) => calls[i]);
    if (symmetry) {
      const cost = energyCost(prospect, dayAhead, calls) + premium * volume + option.strike * meanCall;
      const none = calls.map(() => 0);
      if (cost > energyCost(prospect, symmetry.alone, none) + NEGLIGIBLE) return undefined;
    }
    const rmsCall = Math.sqrt(expected(prospect, (_, i) => calls[i] ** 2));
    return { premium, meanCall: meanCall / volume, rmsCall: rmsCall / volume };
  }

  /**
   * The price, as in the talks, at which it wants just this volume. That can be level or even rise with the volume,
   * which would make demand jump past the equilibrium. It is therefore made to fall through its true value at the
   * `provisional` volume: by holding the chance of a call at what it is there, and by a slight tilt.
   */
  private worth(volume: number, provisional: number): number {
    const { bid, chance } = this.margin(volume);
    if (chance <= 0) return bid > NEGLIGIBLE ? UNBOUNDED : -UNBOUNDED;
    const worth = this.strike + bid / chance;
    if (provisional <= 0) return worth;
    const held = this.strike + bid / (this.margin(provisional).chance || chance);
    const steeper = volume < provisional ? Math.max(worth, held) : Math.min(worth, held);
    return steeper - TILT * Math.abs(steeper) * (volume / provisional - 1);
  }

  private margin(volume: number): Margin {
    let margin = this.margins.get(volume);
    if (!margin) {
      if (this.margins.size === VOLUMES_KEPT) this.margins.clear();
      this.margins.set(volume, (margin = this.option.margin(volume, this.symmetry?.total)));
    }
    return margin;
  }
}
