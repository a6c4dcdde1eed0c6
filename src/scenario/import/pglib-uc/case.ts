// A case of PGLib-UC as its JSON file states it.
import { z } from 'zod';
import { name } from '../../../market/settings/names.js';
import { check, inputError } from '../../document/check.js';
import { readSource } from '../../document/document.js';
import type { Path } from '../../document/places.js';

const power = z.number().min(0).max(1e9);
const money = z.number().min(-1e12).max(1e12);
const hours = z.number().int().min(0);
const flag = z.literal([0, 1, false, true]).transform(Boolean);
const series = z.array(power);

const thermal = z.looseObject({
  name: z.unknown().optional(),
  must_run: flag,
  power_output_minimum: power,
  power_output_maximum: power,
  ramp_up_limit: power,
  ramp_down_limit: power,
  ramp_startup_limit: power,
  ramp_shutdown_limit: power,
  time_up_minimum: hours,
  time_down_minimum: hours,
  power_output_t0: power,
  unit_on_t0: flag,
  time_up_t0: hours,
  time_down_t0: hours,
  startup: z.array(z.looseObject({ lag: hours, cost: money.min(0) })).min(1),
  piecewise_production: z.array(z.looseObject({ mw: power, cost: money })).min(1),
});

const renewable = z.looseObject({
  name: z.unknown().optional(),
  power_output_minimum: series,
  power_output_maximum: series,
});

const schema = z.looseObject({
  time_periods: hours.min(1),
  demand: series,
  reserves: series.optional(),
  thermal_generators: z.record(z.string(), thermal),
  renewable_generators: z.record(z.string(), renewable).default({}),
});

export type Case = z.output<typeof schema>;
export type Thermal = z.output<typeof thermal>;

type Refuse = (path: Path, message: string) => never;

/** The files hold rounded decimals, which can be off in their last digits. */
const differs = (a: number, b: number): boolean => Math.abs(a - b) > 0.01 + 1e-6 * Math.max(a, b);

function unknownKeys(read: Case): Set<string> {
  const beyond = (given: object, { shape }: z.ZodObject): string[] =>
    Object.keys(given).filter((key) => !Object.hasOwn(shape, key));
  return new Set([
    ...beyond(read, schema),
    ...Object.values(read.thermal_generators).flatMap((unit) => beyond(unit, thermal)),
    ...Object.values(read.renewable_generators).flatMap((unit) => beyond(unit, renewable)),
  ]);
}

function checkThermal(unit: Thermal, refuse: Refuse): void {
  const { power_output_minimum: min, power_output_maximum: max, piecewise_production: points, startup } = unit;
  if (min > max) refuse(['power_output_minimum'], `is ${min}, but must be at most power_output_maximum, ${max}`);
  points.forEach(({ mw, cost }, i) => {
    const [at, last] = [['piecewise_production', i, 'mw'], points[i - 1]];
    if (i === 0 && differs(mw, min)) refuse(at, `is ${mw}, but the first point must be at the minimum output, ${min}`);
    if (last && (mw < last.mw || (mw === last.mw && cost < last.cost)))
      refuse(at, `is ${mw}, but must be above the ${last.mw} before it`);
    if (i === points.length - 1 && differs(mw, max))
      refuse(at, `is ${mw}, but the last point must be at the maximum output, ${max}`);
  });
  startup.forEach(({ lag }, i) => {
    if (i > 0 && lag < startup[i - 1].lag)
      refuse(['startup', i, 'lag'], `is ${lag}, but must not be below the ${startup[i - 1].lag} before it`);
  });
}

export function readCase(file: string, warn: (message: string) => void): Case {
  const source = readSource(file);
  source.warnings?.forEach((warning) => warn(warning));
  const refuse: Refuse = (path, message) => {
    throw inputError(source, path, message);
  };
  if (!('thermal_generators' in source.document)) refuse([], 'is no PGLib-UC case: it has no "thermal_generators"');
  const read = check(schema, source);
  const unknown = [...unknownKeys(read)].slice(0, 10).map((key) => JSON.stringify(key.slice(0, 60)));
  if (unknown.length > 0) warn(`Left out keys that the benchmark's model does not have: ${unknown.join(', ')}.`);
  const { time_periods: count, thermal_generators: thermals, renewable_generators: renewables } = read;
  if (count % 24 !== 0) refuse(['time_periods'], `is ${count}, but a run takes whole days of 24 hours`);
  const checkLength = (path: Path, values?: readonly number[]): void => {
    if (values && values.length !== count) refuse(path, `has ${values.length} values, but time_periods is ${count}`);
  };
  for (const key of ['demand', 'reserves'] as const) checkLength([key], read[key]);
  for (const group of ['thermal_generators', 'renewable_generators'] as const) {
    for (const id of Object.keys(read[group])) {
      const fault = name.safeParse(id).error?.issues[0];
      if (fault) refuse([group, id], `cannot be an agent's id: ${fault.message}`);
    }
  }
  for (const [id, unit] of Object.entries(thermals))
    checkThermal(unit, (path, message) => refuse(['thermal_generators', id, ...path], message));
  for (const [id, { power_output_minimum: min, power_output_maximum: max }] of Object.entries(renewables)) {
    const at = ['renewable_generators', id];
    if (Object.hasOwn(thermals, id)) refuse(at, 'has the name of a thermal unit. Choose another');
    checkLength([...at, 'power_output_minimum'], min);
    checkLength([...at, 'power_output_maximum'], max);
    const t = min.findIndex((least, t) => least > max[t] && differs(least, max[t]));
    if (t >= 0) refuse([...at, 'power_output_minimum', t], `is ${min[t]}, but must be at most the maximum, ${max[t]}`);
  }
  return read;
}
