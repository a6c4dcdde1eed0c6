// How much of a flexible load could be put off for a while, with every deadline still kept.
import type { Reduction } from '../../market/limits.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';
import { overlap } from '../../theory/option-bargaining/hours.js';
import { ranking, shift } from './allocation.js';

/** MWh to be drawn between two times, which are in hours since the day began. */
export interface Errand {
  readonly from: number;
  readonly to: number;
  readonly energy: number;
  /** The most MW. */
  readonly power: number;
  readonly uninterruptible?: boolean;
  readonly started?: boolean;
}

/** The least and most MWh that it draws in the `hours` from `start`. */
function drawn(errand: Errand, start: number, hours: number): [number, number] {
  const { from, to, energy, power } = errand;
  const most = Math.min(energy, power * overlap(from, to, start, start + hours));
  if (errand.uninterruptible && errand.started) return [most, most];
  return [clamp(energy - power * Math.max(0, to - start - hours), 0, most), most];
}

/** What some errands can give up for `sustainHours`, from the interval of `step` hours that begins at `start`. */
export function reductionOf(errands: readonly Errand[], start: number, step: number, sustainHours: number): Reduction {
  const hours = Math.max(step, sustainHours);
  let [least, most] = [0, 0];
  for (const errand of errands) {
    const [due, possible] = drawn(errand, start, step).map((energy) => energy / step);
    if (possible <= 0) continue;
    const [pressing, all] = drawn(errand, start, hours).map((energy) => energy / hours);
    least += Math.min(possible, Math.max(due, pressing));
    most += Math.max(0, Math.min(possible - Math.max(due, pressing), all - pressing));
  }
  return { least, most };
}

/** The errands as they stand before each interval, if they get the planned MW, the most urgent first. */
export function errandsAlong(
  errands: readonly Errand[],
  planned: readonly number[],
  step: number,
): (readonly Errand[])[] {
  return planned.map((power, interval) => {
    const before = errands;
    const ranges = before.map((errand) => drawn(errand, interval * step, step));
    const energies = ranges.map(([least]) => least);
    const urgent = ranking(before.map(({ to, energy, power }) => to - energy / power));
    shift(energies, urgent, Math.max(0, power * step - sum(energies)), (i) => ranges[i][1]);
    errands = before.map((errand, i) =>
      energies[i] > NEGLIGIBLE ? { ...errand, energy: errand.energy - energies[i], started: true } : errand,
    );
    return before;
  });
}
