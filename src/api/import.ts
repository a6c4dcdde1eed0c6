import { InputError } from '../errors.js';
import { claimFolder, refuseFilled } from '../record/disk.js';
import { writeScenario, type Imported } from '../scenario/import/imported.js';
import { checkOptions } from './options.js';

export interface ImportOptions {
  /** A new or empty folder. */
  readonly out: string;
  /** ASSUME: the study case in config.yaml; by default the first. */
  readonly case?: string;
  /** ASSUME: the zone of its times, which name none; by default UTC. */
  readonly timeZone?: string;
  /** RTS-GMLC: with its buses and lines, not as one node. */
  readonly network?: boolean;
  /** RTS-GMLC: with unit commitment, spinning reserve and storage. */
  readonly commitment?: boolean;
  /** MATPOWER: whose DC model of a branch to follow; by default MATPOWER's own. */
  readonly branchModel?: 'matpower' | 'powermodels';
  readonly onWarning?: (message: string) => void;
}

export interface ImportResult {
  readonly folder: string;
  readonly files: readonly string[];
  /** All that was left out. */
  readonly warnings: readonly string[];
}

interface Importer {
  /** The options that mean something to it. */
  readonly takes: readonly (keyof ImportOptions)[];
  read(path: string, options: ImportOptions, warn: (message: string) => void): Promise<Imported>;
}

const importers = {
  'rts-gmlc': {
    takes: ['network', 'commitment'],
    read: async (path, options, warn) =>
      (await import('../scenario/import/rts-gmlc.js')).importRtsGmlc(path, warn, options),
  },
  matpower: {
    takes: ['branchModel'],
    read: async (path, options, warn) =>
      (await import('../scenario/import/matpower.js')).importMatpower(path, warn, options.branchModel),
  },
  'pglib-uc': {
    takes: [],
    read: async (path, _options, warn) =>
      (await import('../scenario/import/pglib-uc/index.js')).importPglibUc(path, warn),
  },
  assume: {
    takes: ['case', 'timeZone'],
    read: async (path, options, warn) =>
      (await import('../scenario/import/assume.js')).importAssume(path, options, warn),
  },
  pypsa: {
    takes: [],
    read: async (path, _options, warn) => (await import('../scenario/import/pypsa/index.js')).importPypsa(path, warn),
  },
} satisfies Record<string, Importer>;

export type ImportFormat = keyof typeof importers;

/** Writes another tool's data as `scenario.yaml` and its tables. */
export async function importScenario(
  format: ImportFormat,
  path: string,
  options: ImportOptions,
): Promise<ImportResult> {
  if (!Object.hasOwn(importers, format))
    throw new InputError(`"${format}" cannot be imported. Choose from ${Object.keys(importers).join(', ')}`);
  const importer: Importer = importers[format];
  checkOptions(`import ${format}`, options, [...importer.takes, 'out'], ['out']);
  const { out, onWarning } = options;
  refuseFilled(out);
  const warnings: string[] = [];
  const imported = await importer.read(path, options, (warning) => {
    warnings.push(warning);
    onWarning?.(warning);
  });
  claimFolder(out);
  writeScenario(out, imported);
  return { folder: out, files: [...Object.keys(imported.files), 'scenario.yaml'], warnings };
}
