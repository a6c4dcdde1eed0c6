import { firmOf } from '../../agents/firms/schema.js';
import type { Calendar } from '../../market/calendar.js';
import type { Hedge } from '../../market/contracts.js';
import type { Day } from '../../market/calendar.js';
import type { FileSource, TimeSeries } from '../../data/source.js';
import { byId } from '../../market/settings/names.js';
import {
  INTERMEDIATE_SHARE,
  Series,
  type Bounds,
  type Plain,
  type SeriesSpec,
} from '../../market/settings/quantity.js';
import { checkGiven, givenTrack, type FileData, type Track } from '../../world/given.js';
import { adjustmentOver, givenParts, isRevealedDayAhead, streamOf } from '../../world/process.js';
import type { SeriesDefinition } from '../../world/world.js';
import type { Source } from '../document/document.js';
import type { Reader } from '../../data/index.js';
import { describePath, type Path } from '../document/places.js';
import { loadContracts } from './contracts.js';
import { at, located, visitReferences } from './samples.js';
import type { Settings } from '../schema.js';

/** All of a scenario that varies in time, with its files read. */
export interface ScenarioSeries {
  readonly series: readonly SeriesDefinition[];
  readonly data: FileData;
  /** For each agent, its series by slot. */
  readonly slots: ReadonlyMap<string, readonly { readonly key: string; readonly name: string }[]>;
  hedgesOn(day: Day): Hedge[];
  readonly observed?: Track;
}

/** Draws that one series makes known a day ahead are no secret in another on the same stream. */
function warnOfEarlyDraws(series: readonly SeriesDefinition[], warn: (message: string) => void): void {
  const named = series.map(({ name, spec }) => ({
    name,
    stream: streamOf(spec, [])?.[0],
    early: isRevealedDayAhead(spec),
  }));
  const told = new Map(named.filter(({ early }) => early).map(({ stream, name }) => [stream, name]));
  for (const { name, stream, early } of named) {
    if (early || stream === undefined || !told.has(stream)) continue;
    warn(
      `${told.get(stream)} is known a day ahead, and so gives away the draws of ${name} on the stream "${stream}". Give both the same \`revealed\`, or separate streams`,
    );
    told.delete(stream);
  }
}

export async function loadSeries(
  settings: Settings,
  source: Source,
  reader: Reader,
  calendar: Calendar,
  warn: (message: string) => void,
): Promise<ScenarioSeries> {
  const files = new Map<FileSource, TimeSeries>();
  const data: FileData = (given) => files.get(given)!;

  async function load(spec: SeriesSpec, bounds: Bounds, path: Path, days = calendar, partial = false): Promise<void> {
    const error = typeof spec === 'object' && 'error' in spec ? spec.error : undefined;
    if (error && error.sd > (error.relative ? 1 : (bounds.max ?? Infinity) - (bounds.min ?? -Infinity))) {
      const place = describePath(source.document, [...path, 'error', 'sd'], source.file);
      warn(`${place} is ${error.sd}, which swamps the value. It is no percentage: a tenth is 0.1`);
    }
    if (error?.revealed === 'day-ahead' && error.intermediateShare !== INTERMEDIATE_SHARE) {
      const place = describePath(source.document, [...path, 'error', 'intermediateShare'], source.file);
      warn(`${place} is unused, as all of this error is known a day ahead. To use it, add \`revealed: real-time\``);
    }
    for (const [key, given] of givenParts(spec)) {
      await at(source, key ? [...path, key] : path, async () => {
        if (typeof given === 'object' && 'file' in given) {
          files.set(given, await reader.series(located(given, source), settings.timeZone));
        }
        checkGiven(given, data, days, bounds, partial, adjustmentOver(spec));
      });
    }
  }

  async function track({ definition }: Series, path: Path, days: Calendar, partial = false): Promise<Track> {
    await load(definition!.spec, definition!.bounds, path, days, partial);
    return givenTrack(definition!.spec as Plain, data);
  }

  // Agents that name the same values, such as one fuel price, share one series.
  const shared = new Map<string, SeriesDefinition & { users: { agent: string; key: string }[] }>();
  const slots = new Map<string, { key: string; name: string }[]>();
  const names = new Set<string>();
  const inIdOrder = [...settings.agents.entries()].sort(([, a], [, b]) => byId(a, b));
  const firms = new Map(settings.firms.map(({ id }, index) => [id, index]));
  for (const [index, config] of inIdOrder) {
    const found: [Series, string, Path][] = [];
    const visit = (holder: object, prefix: string, place: Path): void =>
      visitReferences(holder, [], (reference, path) => {
        if (reference instanceof Series) found.push([reference, prefix + path.join('.'), [...place, ...path]]);
      });
    visit(config, '', ['agents', index]);
    // A firm's series go to the first of its agents.
    const firm = firms.get(firmOf(config));
    if (firm !== undefined) visit(settings.firms[firm], 'firm.', ['firms', firm]);
    firms.delete(firmOf(config));
    slots.set(config.id, []);
    for (const [handle, key, place] of found) {
      const { spec, bounds: declared } = handle.definition!;
      const bounds = declared.price
        ? { min: settings.market.priceFloor, max: settings.market.priceCap, price: true }
        : declared;
      const signature = JSON.stringify([spec, bounds, streamOf(spec, [config.id, key])]);
      if (!shared.has(signature)) {
        let name = `${config.id}.${key}`;
        while (names.has(name)) name += '+';
        names.add(name);
        shared.set(signature, { name, spec, bounds, users: [] });
        await load(spec, bounds, place);
      }
      const { name, users } = shared.get(signature)!;
      users.push({ agent: config.id, key });
      // The agent keeps only a handle, so it cannot look ahead.
      Object.assign(handle, { key, slot: slots.get(config.id)!.push({ key, name }) - 1, definition: undefined });
    }
  }

  warnOfEarlyDraws([...shared.values()], warn);

  const hedgesOn = await loadContracts(settings.contracts, source, calendar, track, warn);
  const observed = settings.observed && (await track(settings.observed, ['observed'], calendar, true));
  return { series: [...shared.values()], data, slots, observed, hedgesOn };
}
