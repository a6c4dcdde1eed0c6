import type { Drawn, SeriesSpec, Staged } from '../market/settings/quantity.js';
import { isRevealedDayAhead } from './process.js';
import type { SeriesDefinition } from './world.js';

function revealedLate(spec: Staged | Drawn): SeriesSpec {
  const revealed = 'real-time';
  return 'states' in spec ? { ...spec, revealed } : { ...spec, error: { ...spec.error!, revealed } };
}

/** The series as a folder of the first rules has them: the same draws, but none known a day ahead. */
export function underFirstRules(series: readonly SeriesDefinition[]): SeriesDefinition[] {
  return series.map((one) =>
    isRevealedDayAhead(one.spec) ? { ...one, spec: revealedLate(one.spec as Staged | Drawn) } : one,
  );
}
