import type { Command } from 'commander';
import { parseOverrides } from '../../scenario/overrides.js';
import { withSet } from '../options.js';
import { emit, formatTable, warn } from '../output.js';

export function register(program: Command): void {
  withSet(program.command('solve'))
    .description('find equilibria and contract terms from one of the five models')
    .argument('<file>', "a file, a folder with model.yaml, or a shipped example's name")
    .action(async (file: string, flags: { set?: string[]; json?: boolean }) => {
      const { solveModel } = await import('../../experiment/solve.js');
      const { model, input, result } = await solveModel(file, parseOverrides(flags.set ?? []), warn);
      emit(flags.json, result, () => model.tables(input, result).map(formatTable).join('\n\n'));
    });
}
