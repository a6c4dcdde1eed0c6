import { basename, dirname, extname, resolve, sep } from 'node:path';
import type { AgentConfig } from '../agents/kit/kind.js';
import { iso } from '../agents/iso/index.js';
import { createCalendar, type Calendar } from '../market/calendar.js';
import { byId } from '../market/settings/names.js';
import { check, inputError } from './document/check.js';
import { readSource, sourceOf, type Source } from './document/document.js';
import { createReader, type Reader } from '../data/index.js';
import { warnOfZone } from '../data/source.js';
import { findFile } from './find.js';
import { checkFirms } from './firms.js';
import { LIMITS } from './limits.js';
import { checkNetwork } from './network.js';
import { applyOverrides, type Overrides } from './document/overrides.js';
import { checkContracts } from './inputs/contracts.js';
import { matchNumericNames } from './inputs/numeric-names.js';
import { fillSamples } from './inputs/samples.js';
import { checkReserves, refuseReserve } from './reserves.js';
import { scenarioSchema, type Settings } from './schema.js';
import { loadSeries, type ScenarioSeries } from './inputs/series.js';
import { fillLogs } from './inputs/session-logs.js';
import { expandPatterns } from './document/patterns.js';
import { expandTables } from './document/tables.js';

/** A file, a folder with `scenario.yaml`, a shipped example's name, or the scenario itself. */
export type ScenarioInput = string | Readonly<Record<string, unknown>>;

/** A checked scenario with its data read. It never changes, and can be run any number of times. */
export interface Scenario extends ScenarioSeries {
  readonly name: string;
  /** With its tables and overrides written out. */
  readonly source: Source;
  readonly settings: Settings;
  /** In id order, with the ISO where that is implied. */
  readonly agents: readonly AgentConfig[];
  readonly calendar: Calendar;
  /** The data files that it reads: their absolute paths, by the path as written. */
  readonly files: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
  /** Those about its series' files, named without their folders so that a stored run has the same. */
  readonly dataWarnings: readonly string[];
  /** Of a fork: the scenarios that held before this one, oldest first. */
  readonly past?: readonly ScenarioSpan[];
}

/** A scenario that held up to, but not on, day `until` of a run. */
export interface ScenarioSpan {
  readonly until: number;
  readonly scenario: Scenario;
}

export function openScenario(input: ScenarioInput): Source {
  return typeof input === 'string' ? readSource(findFile(input, 'scenario')) : sourceOf(input, 'scenario', '.');
}

function nameOf(file: string): string {
  const stem = basename(file, extname(file));
  return stem === 'scenario' && file !== stem ? basename(dirname(resolve(file))) : stem;
}

function rosterOf({ agents }: Settings, source: Source): AgentConfig[] {
  const ids = new Set<string>();
  let operator: AgentConfig | undefined;
  for (const [i, agent] of agents.entries()) {
    if (ids.has(agent.id))
      throw inputError(source, ['agents', i, 'id'], 'is the id of an earlier agent too. Give each its own');
    if (agent.kind === 'iso' && operator) throw inputError(source, ['agents', i], 'is a second ISO. A market has one');
    if (agent.kind === 'iso') operator = agent;
    ids.add(agent.id);
  }
  let id = 'iso';
  while (ids.has(id)) id += '_';
  return [...agents, ...(operator ? [] : [iso.schema.parse({ id, kind: 'iso' }) as AgentConfig])].sort(byId);
}

/** A `reader` that is passed in keeps its parsed files from one load to the next. */
export async function loadScenario(given: Source, overrides: Overrides = {}, sharedReader?: Reader): Promise<Scenario> {
  const warnings = [...(given.warnings ?? [])];
  const fromReader: string[] = [];
  const aboutData = (text: string): number => warnings.push(text) && fromReader.push(text);
  const reader = sharedReader ?? createReader(aboutData, { hasFirstRules: given.hasFirstRules });
  // Tables are written out first so that an override can reach their rows, and again whenever one brings a table.
  let source = await expandTables(given, reader);
  for (const [path, value] of Object.entries(overrides)) {
    source = applyOverrides(source, { [path]: value });
    if (typeof value === 'object' || path.includes('table')) source = await expandTables(source, reader);
  }

  // The schema would check every agent before it counts them.
  const listed = source.document.agents;
  if (Array.isArray(listed) && listed.length > LIMITS.agents)
    throw inputError(source, ['agents'], `has ${listed.length} entries, but can have at most ${LIMITS.agents}`);
  source = matchNumericNames(expandPatterns(source), (text) => warnings.push(text));

  refuseReserve(source);
  const settings = check(scenarioSchema, source);
  const agents = rosterOf(settings, source);
  checkContracts(settings, agents, source);
  checkNetwork(settings, source);
  checkReserves(settings, source);
  checkFirms(settings, source);
  const calendar = createCalendar(settings.start, settings.days, settings.stepMinutes, settings.timeZone);

  const files = new Map<string, string>();
  const noting: Source = { ...source, locate: (written) => files.set(written, source.locate(written)).get(written)! };
  // A stored run has its tables written out, and so no warnings about them.
  fromReader.length = 0;
  warnOfZone(settings.timeZone, aboutData);
  await fillSamples(settings, noting, reader, settings.timeZone);
  await fillLogs(settings, noting, reader, {
    timeZone: settings.timeZone,
    run: settings,
    warn: (text) => warnings.push(text),
  });
  const series = await loadSeries(settings, noting, reader, calendar, (text) => warnings.push(text));
  const folders = [...new Set([...files.values()].map((path) => dirname(path) + sep))].sort().reverse();
  const dataWarnings = fromReader.map((text) => text.slice(folders.find((one) => text.startsWith(one))?.length));
  return {
    ...series,
    dataWarnings,
    name: settings.name ?? nameOf(source.file),
    source,
    settings,
    agents,
    calendar,
    files,
    warnings,
  };
}
