import { randomUUID } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { hashOf } from '../record/folder.js';
import { createSimulation } from '../simulation/simulation.js';
import { bundleOf, type Bundle } from '../scenario/inputs/bundle.js';
import { createReader } from '../data/index.js';
import { strategistsOf } from '../scenario/firms.js';
import { loadScenario, openScenario, type Scenario, type ScenarioInput } from '../scenario/load.js';
import type { Overrides } from '../scenario/document/overrides.js';
import { expandTables } from '../scenario/document/tables.js';

/** One form of a scenario, as plain data that a thread can load. */
export interface Variant {
  /** A hash of the scenario and of all its files. */
  readonly id: string;
  /** It has a strategy that is a function of the host, which only the main thread can call. */
  readonly hosted?: boolean;
  /** For messages. */
  readonly file: string;
  readonly bundle: Bundle;
  /** Where each path that the scenario names leads on this machine. */
  readonly located: Readonly<Record<string, string>>;
  /** By their place in the bundle. */
  readonly files: Readonly<Record<string, InputFile>>;
}

export interface InputFile {
  readonly path: string;
  readonly hash: string;
  readonly executable: boolean;
}

export interface VariantLoader {
  /** The number of agents before any change. */
  readonly agents: number;
  /** Throws an InputError where the overrides make no valid scenario. */
  load(overrides: Overrides, warmUp: number): Promise<{ scenario: Scenario; variant: Variant }>;
}

const callsHost = ({ settings }: Scenario): boolean =>
  strategistsOf(settings).some(({ strategy }) => 'function' in strategy);

/** Loads many forms of one scenario, and reads each of their files once. */
export async function createVariantLoader(
  input: ScenarioInput,
  warn: (message: string) => void = () => {},
): Promise<VariantLoader> {
  const reader = createReader(warn);
  const base = await expandTables(openScenario(input), reader);
  const known = new Map<string, InputFile>();
  const tried = new Set<string>();

  function inputFile(path: string): InputFile {
    if (!known.has(path)) {
      known.set(path, { path, hash: hashOf(readFileSync(path)), executable: (statSync(path).mode & 0o100) > 0 });
    }
    return known.get(path)!;
  }

  /** A strategy that cannot be loaded is bad input, and is best found before any run. */
  async function tryStrategies(scenario: Scenario): Promise<void> {
    const key = JSON.stringify(
      strategistsOf(scenario.settings).map(({ strategy }) => {
        if ('name' in strategy) return strategy.name;
        if ('function' in strategy) return `${strategy.function}()`;
        return 'file' in strategy ? strategy.file : strategy.command;
      }),
    );
    if (!tried.has(key)) (await createSimulation(scenario)).close();
    tried.add(key);
  }

  return {
    agents: Array.isArray(base.document.agents) ? base.document.agents.length : 0,
    async load(overrides, warmUp) {
      const scenario = await loadScenario(base, overrides, reader);
      const { source, settings } = scenario;
      if (warmUp >= settings.days) {
        throw new InputError(
          `${source.file}: a warm-up of ${warmUp} days leaves none of its ${settings.days} to measure. Raise days`,
        );
      }
      await tryStrategies(scenario);
      const { bundle, copies } = bundleOf(scenario);
      const files = [...copies].map(([stored, path]) => [stored, inputFile(path)] as const);
      const hosted = callsHost(scenario);
      const content = JSON.stringify([bundle, files.map(([stored, { hash }]) => [stored, hash])]);
      const variant = {
        // Nothing shows whether a function is still the same, so runs made with one are never taken up again.
        id: hashOf(hosted ? content + randomUUID() : content),
        hosted,
        file: source.file,
        bundle,
        located: Object.fromEntries(Object.keys(bundle.paths).map((written) => [written, source.locate(written)])),
        files: Object.fromEntries(files),
      };
      return { scenario, variant };
    },
  };
}
