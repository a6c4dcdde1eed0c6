import type { Command } from 'commander';
import { report } from '../../../api/stored/report.js';
import { withJson } from '../../options.js';
import { emit, warn } from '../../output.js';

export function register(program: Command): void {
  withJson(program.command('report'))
    .description('write report.html again')
    .argument('<run>', 'the folder of a run, a comparison or a sweep')
    .action(async (folder: string, flags: { json?: boolean }) => {
      emit(flags.json, await report(folder, { onWarning: warn }), ({ file }) => `The report is ${file}`);
    });
}
