import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { InputError } from '../../errors.js';
import { fixedZone } from '../source.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** A zone's rules. A wall time is a clock's reading, counted in milliseconds as if the clock showed UTC. */
export interface Clocks {
  readonly name: string;
  /** How far the clocks are ahead of UTC at an instant. */
  offset(instant: number): number;
  /** The offset at a wall time; NaN within a day or so of a clock change. */
  steadyOffset(wall: number): number;
  /** When the clocks show a wall time: never if it is skipped, twice if it is repeated. */
  instants(wall: number): number[];
}

function zoneNamed(name: string): Zone {
  const zone = fixedZone(name) ?? FixedOffsetZone.parseSpecifier(name) ?? IANAZone.create(name);
  if (zone.isValid) return zone;
  throw new InputError(`timeZone: "${name}" is not a time zone. Use a name such as Europe/Berlin or UTC.`);
}

function createClocks(name: string): Clocks {
  const zone = zoneNamed(name);
  const lookUp = (instant: number): number => Math.round(zone.offset(instant) * MINUTE);
  const known = new Map<number, number>();
  function atDay(day: number): number {
    const offset = known.get(day) ?? lookUp(day * DAY);
    known.set(day, offset);
    return offset;
  }
  function offset(instant: number): number {
    const day = Math.floor(instant / DAY);
    return atDay(day) === atDay(day + 1) ? atDay(day) : lookUp(instant);
  }
  let [lastDay, lastOffset] = [NaN, NaN];
  function steadyOffset(wall: number): number {
    const day = Math.floor(wall / DAY);
    if (day !== lastDay) [lastDay, lastOffset] = [day, atDay(day - 1) === atDay(day + 2) ? atDay(day - 1) : NaN];
    return lastOffset;
  }
  function instants(wall: number): number[] {
    const day = Math.floor(wall / DAY);
    const [before, after] = [atDay(day - 1), atDay(day + 2)];
    if (before === after) return [wall - before];
    return [wall - before, wall - after].filter((instant) => instant + offset(instant) === wall);
  }
  return { name, offset, steadyOffset, instants };
}

const zones = new Map<string, Clocks>();

export function clocksOf(name: string): Clocks {
  const clocks = zones.get(name) ?? createClocks(name);
  zones.set(name, clocks);
  return clocks;
}

/** The first instant at or after a wall time: a skipped one is read by the clocks as they were. */
export const firstInstant = (clocks: Clocks, wall: number): number =>
  clocks.instants(wall)[0] ?? wall - clocks.offset(wall - DAY);

export const wallText = (wall: number): string =>
  new Date(wall)
    .toISOString()
    .replace('T', ' ')
    .replace(/(:00)?\.\d+Z$/, '');

export const localText = (clocks: Clocks, instant: number): string =>
  `${wallText(instant + clocks.offset(instant))} (${clocks.name})`;
