// What the world's series say of each plant.
import { availablePower } from '../agents/generator/cost.js';
import type { GeneratorConfig } from '../agents/generator/schema.js';
import type { Engine } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import type { Quantity } from '../market/settings/quantity.js';
import type { Scenario } from '../scenario/load.js';
import type { SeriesDay } from '../world/world.js';

/** By agent and interval: the MW that a generator can run at, as forecast a day ahead or as it turned out. */
export function availableIn(
  { agents, slots }: Scenario,
  series: readonly SeriesDay[],
  stage: 'forecast' | 'actual',
): (agent: number) => (interval: number) => number {
  const byName = new Map(series.map((one) => [one.definition.name, one[stage]]));
  return (agent) => {
    const config = agents[agent] as unknown as GeneratorConfig;
    const own = slots.get(config.id)!.map(({ name }) => byName.get(name)!);
    const known = { value: (given: Quantity, t: number) => (typeof given === 'number' ? given : own[given.slot][t]) };
    return (interval) => availablePower(config, known, interval);
  };
}

/** A day's contracts as their parties know them when it opens: as produced, they go by the plant's forecast. */
export function expectedHedges(scenario: Scenario, { indexOf }: Market): Engine['hedgesOn'] {
  return (day, series) => {
    let forecasts: ReturnType<typeof availableIn> | undefined;
    return scenario.hedgesOn(day).map((hedge) => {
      if (!hedge.asProduced) return hedge;
      const available = (forecasts ??= availableIn(scenario, series, 'forecast'))(
        indexOf.get(hedge.asProduced.outputOf)!,
      );
      return { ...hedge, quantity: hedge.asProduced.share.map((share, t) => share * available(t)) };
    });
  };
}
