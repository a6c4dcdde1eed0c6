import type { Command } from 'commander';
import type { ImportFormat, ImportOptions } from '../../api/import.js';
import { withJson } from '../options.js';
import { emit, runHint, warn } from '../output.js';

export function register(program: Command): void {
  withJson(program.command('import'))
    .description("write another tool's data as a scenario")
    .argument('<format>', 'rts-gmlc, matpower, pglib-uc, pypsa or assume')
    .argument('<path>', 'its folder or case file')
    .requiredOption('--out <dir>', 'a new or empty folder')
    .option('--network', 'rts-gmlc: with its buses and lines, not as one node')
    .option('--commitment', 'rts-gmlc: with unit commitment, spinning reserve and storage')
    .option('--branch-model <model>', 'matpower: matpower (the default) or powermodels')
    .option('--case <name>', 'assume: the study case in config.yaml (default: the first)')
    .option('--time-zone <zone>', 'assume: the zone of its times (default: UTC)')
    .action(async (format: ImportFormat, path: string, { json, ...options }: ImportOptions & { json?: boolean }) => {
      const { importScenario } = await import('../../api/import.js');
      const result = await importScenario(format, path, { ...options, onWarning: warn });
      emit(json, result, `Wrote ${result.files.join(', ')} in ${result.folder}\n${runHint(result.folder)}`);
    });
}
