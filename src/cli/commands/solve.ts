import type { Command } from 'commander';
import { parseOverrides } from '../../scenario/document/overrides.js';
import { withSet } from '../options.js';
import { emit, formatTable, note, warn, whereResults } from '../output.js';

export function register(program: Command): void {
  withSet(program.command('solve'))
    .description('find equilibria and contract terms from one of the five models')
    .argument('<file>', "a file, a folder with model.yaml, or a shipped example's name")
    .option('--out <dir>', "a new or empty folder for the result, and a page with the model's figures")
    .action(async (file: string, flags: { set?: string[]; out?: string; json?: boolean }) => {
      const { out } = flags;
      const { solveInFull } = await import('../../api/solve.js');
      const { model, input, result } = await solveInFull(file, {
        set: parseOverrides(flags.set ?? []),
        out,
        onWarning: warn,
      });
      emit(flags.json, result, () => model.tables(input, result).map(formatTable).join('\n\n'));
      if (out !== undefined) note(whereResults(out));
    });
}
