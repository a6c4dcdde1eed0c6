// A ramp of 1e30 is a fair way to say "no limit", so a scenario's plain numbers have no common bound. When a day cannot be
// worked out, one of absurd size is the cause, and the user is told which.
import { InputError, OutOfRange, RunError } from '../errors.js';
import { describePath, type Path } from './document/places.js';
import type { Scenario } from './load.js';

/** Powers of ten from 1, beyond which a number is no ordinary power, price or share. */
const ORDINARY = 9;
const NOT_COMPUTED = new Set(['seed', 'settings', 'where', 'timeout', 'id', 'node', 'nodes', 'seller', 'buyer']);
const LIMIT = /^ramp|(limit|hours)$/i;

interface Extreme {
  readonly path: Path;
  readonly value: number;
  /** Limits come last, since they are seldom reached. */
  readonly weight: number;
}

function extremesIn(value: unknown, path: Path): Extreme[] {
  if (typeof value === 'number') {
    const size = value === 0 ? 0 : Math.abs(Math.log10(Math.abs(value)));
    return size > ORDINARY ? [{ path, value, weight: LIMIT.test(String(path.at(-1))) ? 0 : size }] : [];
  }
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) =>
    NOT_COMPUTED.has(key) ? [] : extremesIn(entry, [...path, Array.isArray(value) ? Number(key) : key]),
  );
}

/** Sums of money may overflow although each payment is finite. */
export function checkSums(...lists: (readonly number[])[]): void {
  if (!lists.every((sums) => sums.every(Number.isFinite))) throw new OutOfRange('The sums of money or energy overflow');
}

/** The error to show for a day that failed: an InputError where the size of the scenario's numbers explains it. */
export function explained(error: unknown, { source, settings }: Scenario): unknown {
  if (!(error instanceof Error) || error instanceof InputError) return error;
  const index = settings.agents.findIndex(({ id }) => error.message.startsWith(`Agent "${id}" failed`));
  const isOutOfRange = error.cause instanceof OutOfRange;
  // A strategy of the user's own has faults of its own.
  const own = [...settings.agents.slice(index, index + 1), ...settings.firms];
  const isBuiltIn = index >= 0 && own.every(({ strategy }) => 'name' in strategy);
  const isOfEngine = !(error instanceof RunError) || error.message.startsWith('The solver');
  if (!isOutOfRange && !isBuiltIn && !isOfEngine) return error;

  const { document, file } = source;
  const place: Path = index < 0 ? [] : ['agents', index];
  const found = extremesIn(index < 0 ? document : (document.agents as unknown[])[index], place)
    .filter(({ value, weight }) => weight > 0 || (isBuiltIn && isOutOfRange && value > 1))
    .sort((a, b) => b.weight - a.weight);
  const lines = found.slice(0, 3).map(({ path, value }, rank) => {
    const fault = `too ${Math.abs(value) > 1 ? 'large' : 'small'} to compute with`;
    const shown = value.toExponential();
    return `${describePath(document, path, file)} is ${shown}, which ${rank > 0 ? 'may also be' : 'is'} ${fault}`;
  });
  if (lines.length === 0 && isOutOfRange && isBuiltIn)
    lines.push(`${describePath(document, place, file)} has values that are too large together. Check their units`);
  return lines.length > 0 ? new InputError([...lines, error.message].join('\n'), { cause: error }) : error;
}
