// A thermal unit of PGLib-UC as the keys of a generator.
import { piecewise, type Costs } from '../matpower-costs.js';
import type { Thermal } from './case.js';

type Settings = Record<string, unknown>;
type Note = (what: string) => void;

/** MW that stand for none, where a key must be above zero: a ramp, or the output that shows a plant to be on. */
const TRACE = 1e-6;

/** The most hours that a key takes. */
const LONGEST = 8760;

export function costsOf(unit: Thermal, note: Note): Costs {
  const { power_output_minimum: min, power_output_maximum: max, piecewise_production: given } = unit;
  const points = given.filter(({ mw }, i) => i === 0 || mw > given[i - 1].mw + 1e-9);
  if (points.length > 1)
    return piecewise(
      points.map(({ mw, cost }) => [mw, cost]),
      { min, max, origin: 0 },
      note,
    );
  return { noLoadCost: points[0].cost };
}

/** The first category is for any start before the second, and the model lets every start pay for the last. */
function startsOf({ startup }: Thermal, note: Note): Settings {
  const tiers: { hoursOff: number; cost: number }[] = [];
  startup.forEach(({ lag, cost: given }, i) => {
    const [hoursOff, cost] = [i === 0 || lag <= 1 ? 0 : Math.min(lag, LONGEST), Math.min(given, startup.at(-1)!.cost)];
    if (tiers.at(-1)?.hoursOff === hoursOff) tiers.pop();
    const warmer = tiers.at(-1)?.cost ?? -1;
    if (cost > warmer) tiers.push({ hoursOff, cost });
    else if (cost < warmer) note('A start that costs less than a warmer one was raised to that');
  });
  return { startCost: tiers[0].cost, colderStarts: tiers.length > 1 ? tiers.slice(1) : undefined };
}

/** The model's ramps bound the output above the minimum, so they also bound a start and a stop. */
function rampsOf(unit: Thermal, note: Note): Settings {
  const { power_output_minimum: min, power_output_maximum: max } = unit;
  const keys = (ramp: number, limit: number): (number | undefined)[] => {
    if (limit < min - TRACE && !unit.must_run)
      note('A start or stop limit below the minimum output was raised to that');
    const binding = ramp < max - min ? Math.max(TRACE, ramp) : undefined;
    const end = Math.max(min, Math.min(limit, min + ramp, max));
    return [binding, unit.must_run || (binding === undefined && end >= max) ? undefined : end];
  };
  const [rampUp, startLimit] = keys(unit.ramp_up_limit, unit.ramp_startup_limit);
  const [rampDown, stopLimit] = keys(unit.ramp_down_limit, unit.ramp_shutdown_limit);
  return { rampUp, rampDown, startLimit, stopLimit };
}

export function thermalKeys(unit: Thermal, note: Note): Settings {
  const { power_output_minimum: minOutput, unit_on_t0: on } = unit;
  return {
    capacity: unit.power_output_maximum,
    minOutput,
    mustRun: unit.must_run || undefined,
    minUpHours: Math.min(unit.time_up_minimum, LONGEST),
    minDownHours: Math.min(unit.time_down_minimum, LONGEST),
    initialOutput: on ? Math.max(unit.power_output_t0, minOutput, TRACE) : 0,
    initialHours: on ? unit.time_up_t0 : unit.time_down_t0,
    ...rampsOf(unit, note),
    ...startsOf(unit, note),
  };
}
