import type { Command } from 'commander';
import { init } from '../../api/init.js';
import { withJson } from '../options.js';
import { emit, runHint } from '../output.js';

export function register(program: Command): void {
  withJson(program.command('init'))
    .description('write a commented starter scenario and strategy')
    .argument('<dir>', 'a new or empty folder')
    .action((folder: string, flags: { json?: boolean }) => {
      emit(flags.json, init(folder), ({ files }) => `Wrote ${files.join(', ')} in ${folder}\n${runHint(folder)}`);
    });
}
