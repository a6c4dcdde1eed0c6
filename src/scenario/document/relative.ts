import { InputError } from '../../errors.js';
import { adjust, type Adjustment } from '../../data/source.js';
import { isRecord } from './places.js';

const SERIES_KEYS = ['file', 'forecast', 'actual', 'states'];

/** The `{ times, plus }` that a value is, if it is one. */
export function adjustmentOf(value: unknown, place: string): Adjustment | undefined {
  if (!isRecord(value)) return undefined;
  // YAML reads {times:2}, with no space, as one key without a value.
  const entries = Object.entries(value).map(([key, entry]): [string, unknown] => {
    const [, name, number] = (entry === null && /^(times|plus):(.+)$/.exec(key)) || [];
    return name ? [name, Number(number)] : [key, entry];
  });
  const isOwn = ([key]: [string, unknown]): boolean => key === 'times' || key === 'plus';
  if (!entries.some(isOwn) || SERIES_KEYS.some((key) => key in value)) return undefined;
  if (entries.every((entry) => isOwn(entry) && Number.isFinite(entry[1]))) return Object.fromEntries(entries);
  throw new InputError(`${place}: a change takes a number for times, plus or both, such as { times: 1.5, plus: 10 }`);
}

/** To 15 digits, so that 100 times 1.1 is the 110 that a user would have typed. */
function rounded(value: number, by: Adjustment): number {
  const result = adjust(value, by);
  return result === value ? value : Number(result.toPrecision(15));
}

/** A value as it is written, multiplied and then added to. `name` says which it is, and where. */
export function adjusted(value: unknown, by: Adjustment, name: string): unknown {
  if (typeof value === 'number') return rounded(value, by);
  if (Array.isArray(value) && value.every((one) => typeof one === 'number'))
    return value.map((one) => rounded(one, by));
  if (value === undefined) throw new InputError(`${name} has no value to change. Give it one, or leave it out`);
  if (!isRecord(value)) throw new InputError(`${name} is not a number or a series, so times and plus cannot change it`);
  const part = (key: string, start: number, how: Adjustment): unknown =>
    adjusted(value[key] ?? start, how, `${name}.${key}`);
  const { times = 1, plus = 0 } = by;
  // A series is changed once it has been read or drawn, so that it meets the same weather as before.
  if (SERIES_KEYS.some((key) => key in value)) {
    const [factor, shift] = [part('times', 1, { times }), part('plus', 0, by)];
    const series = Object.entries(value).filter(([key]) => key !== 'times' && key !== 'plus');
    return {
      ...Object.fromEntries(series),
      ...(factor !== 1 && { times: factor }),
      ...(shift !== 0 && { plus: shift }),
    };
  }
  if ('mean' in value && 'sd' in value)
    return { ...value, mean: part('mean', 0, by), sd: part('sd', 0, { times: Math.abs(times) }) };
  if ('outputOf' in value && plus === 0) return { ...value, share: part('share', 1, by) };
  throw new InputError(`${name} cannot be changed as a whole. Name one of its keys: ${Object.keys(value).join(', ')}`);
}
