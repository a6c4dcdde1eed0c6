import type { StorageConfig } from '../../../agents/storage/schema.js';
import type { Stage } from '../../../market/rules.js';
import { clamp } from '../../../math/statistics.js';
import { differs, exceeds, say } from '../breach.js';
import type { Evidence, Party } from '../evidence/evidence.js';

type Store = Party<StorageConfig>;

/** MWh in each store, by its place among the agents. */
export type Levels = ReadonlyMap<number, number>;

function within({ energy, minSoc, maxSoc }: StorageConfig, level: number): number {
  return clamp(level, energy * minSoc, energy * maxSoc);
}

/** Gives the level that a stage's position leaves. */
function checkStep(evidence: Evidence, store: Store, stage: Stage, t: number, level: number): number {
  const { power, chargePower = power, chargeEfficiency, dischargeEfficiency } = store.config;
  const sold = evidence.energy[stage].at(t, store.place);
  const after = level - evidence.day.hours * (sold > 0 ? sold / dischargeEfficiency : sold * chargeEfficiency);
  const possible = within(store.config, after);
  const breach = (why: string): void =>
    evidence.breach('delivery', store, t, say`its ${stage} position of ${sold} MW ${why}`);
  if (exceeds(sold, power) || exceeds(-sold, chargePower)) breach(say`is outside ${-chargePower} to ${power}`);
  else if (differs(after, possible)) breach(say`takes it from ${level} to ${after} MWh, past its limit of ${possible}`);
  return possible;
}

/** Gives the levels at the day's start and end. `yesterday` is empty on a run's first day. */
export function checkStores(evidence: Evidence, yesterday: Levels): { start: Levels; end: Levels } {
  const [start, end] = [new Map<number, number>(), new Map<number, number>()];
  for (const store of evidence.all('storage')) {
    const { energy, minSoc, initialSoc = minSoc } = store.config;
    // A fork may have changed its size.
    let level = within(store.config, yesterday.get(store.place) ?? energy * initialSoc);
    let planned = level;
    start.set(store.place, level);
    for (let t = 0; t < evidence.day.count; t++) {
      if (!evidence.isFinancial(store)) planned = checkStep(evidence, store, 'day-ahead', t, planned);
      if (evidence.rules.intermediateEnergy) checkStep(evidence, store, 'intermediate', t, level);
      const left = checkStep(evidence, store, 'real-time', t, level);
      level = evidence.state(store, 'storedEnergy', t);
      if (differs(level, left))
        evidence.breach('delivery', store, t, say`it reports ${level} MWh stored, but its dispatch leaves ${left}`);
    }
    end.set(store.place, level);
  }
  return { start, end };
}
