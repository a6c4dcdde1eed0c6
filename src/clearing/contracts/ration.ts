import { NEGLIGIBLE } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';

/** The most MW that some claims, given by their places, may get together. */
export interface Bound {
  readonly most: number;
  readonly members: readonly number[];
}

/** Cuts claims pro rata within each bound, the tightest first. What a claim loses to one bound is free in its others. */
export function ration(claims: readonly number[], bounds: readonly Bound[]): number[] {
  const given = [...claims];
  const fixed = new Set<number>();
  for (;;) {
    let tightest: { share: number; open: number[] } | undefined;
    for (const { most, members } of bounds) {
      const open = members.filter((i) => !fixed.has(i));
      const room = Math.max(0, most - sum(members.filter((i) => fixed.has(i)).map((i) => given[i])));
      const wanted = sum(open.map((i) => claims[i]));
      if (wanted > room + NEGLIGIBLE && room / wanted < (tightest?.share ?? 1))
        tightest = { share: room / wanted, open };
    }
    if (!tightest) return given;
    for (const i of tightest.open) {
      given[i] *= tightest.share;
      fixed.add(i);
    }
  }
}
