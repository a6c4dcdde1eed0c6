import type { Command } from 'commander';
import { withJson } from '../../options.js';
import { emit, formatTable, note } from '../../output.js';

export function register(program: Command): void {
  withJson(program.command('learned'))
    .description("show or save what a run's learners have learned")
    .argument('<run>', "the run's folder")
    .option('--out <file>', 'a new CSV file, from which learners can start')
    .action(async (folder: string, { json, out }: { json?: boolean; out?: string }) => {
      const { learned } = await import('../../../api/stored/learned.js');
      emit(json, await learned(folder, { out }), (rows) =>
        formatTable({
          columns: ['Agent', 'Learner', 'State', 'Markup', 'Withheld', 'Value', 'Days'],
          rows: rows.map((row) => [row.agent, row.learner, row.state, row.markup, row.withheld, row.value, row.tries]),
        }),
      );
      if (out !== undefined) note(`To start from this, give the strategy the setting learned: { table: ${out} }`);
    });
}
