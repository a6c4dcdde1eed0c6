import type { Day } from '../../market/calendar.js';
import { randomStream } from '../../math/random.js';
import { drawStays, loggedStays, type Stay } from '../../theory/option-bargaining/fleet/stays.js';
import type { AgentConfig, AgentKind } from '../kit/kind.js';
import { hoursUntil, intervalOf } from '../flexible-load/clock.js';
import type { AevConfig } from './schema.js';

function onDay(stays: readonly Stay[], day: Day): Stay[] {
  return stays.map((stay) => ({ ...stay, from: hoursUntil(day, stay.from), to: hoursUntil(day, stay.to) }));
}

/** A sample of the fleet's distributions that is the same on every day and for every seed: their forecast. */
function typicalStays({ vehicles }: AevConfig): Stay[] {
  return drawStays(vehicles, (entry) => randomStream('typical fleet', entry));
}

/** Logged stays keep their length, which a change of the clocks must not alter. */
function replayed(stays: readonly Stay[], day: Day): Stay[] {
  return stays.map((stay) => {
    const from = hoursUntil(day, stay.from);
    return { ...stay, from, to: from + (stay.to - stay.from) };
  });
}

/** The arrivals that the fleet expects of a day before it begins. Of a log it knows the past only: last week, or else yesterday. */
export function expectedArrivals(config: AevConfig, day: Day): Stay[] {
  const past = loggedStays(config, ({ covers }) => day.index - (day.index - 7 >= covers[0] ? 7 : 1));
  return [...onDay(typicalStays(config), day), ...replayed(past, day)];
}

/** The vehicles that do come, for the world to reveal in the intervals of their arrival. */
export const arrivals: AgentKind<AevConfig & AgentConfig>['events'] = (config, day, world) => {
  const actual = (): Stay[] => {
    const drawn = drawStays(config.vehicles, (entry) => world.stream(entry, day.date));
    const logged = loggedStays(config, () => day.index);
    return [...onDay(drawn, day), ...replayed(logged, day)];
  };
  const byInterval: Stay[][] = day.times.map(() => []);
  for (const stay of world.perfectForecasts ? expectedArrivals(config, day) : actual())
    byInterval[Math.min(day.count - 1, intervalOf(day, stay.from))].push(stay);
  return byInterval.flatMap((data, interval) => (data.length > 0 ? [{ interval, data }] : []));
};
