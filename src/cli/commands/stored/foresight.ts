import type { Command } from 'commander';
import type { Foresight } from '../../../api/stored/foresight.js';
import { terminalControl } from '../../control.js';
import { withJson } from '../../options.js';
import { emit, fixed, formatTable } from '../../output.js';

function formatForesight({ stage, daily, stores }: Foresight): string {
  const rows = stores.flatMap(({ agent, months, total }) =>
    [...months, ...(months.length > 1 ? [{ month: 'All', ...total }] : [])].map((one) => [
      agent,
      one.month,
      ...[one.profit, one.held, one.earned, one.perfect].map((money) => fixed(money, 2)),
      one.share === null ? null : `${fixed(100 * one.share, 1)}%`,
    ]),
  );
  return `${formatTable({ columns: ['Store', 'Month', 'Profit', 'Held', 'Earned', 'Perfect', 'Share'], rows })}

Profit is from all stages and contracts, less wear. Held is the change in stored energy, at the month's mean price.
Earned is the store's ${stage} positions at ${stage} prices, less wear, plus Held. Share is Earned over Perfect.
Perfect is the most that a price taker could earn with foresight of those prices, a ${daily ? 'day' : 'month'} at a time.`;
}

export function register(program: Command): void {
  withJson(program.command('foresight'))
    .description("set each store's profit beside perfect foresight's, by month")
    .argument('<run>', "the run's folder")
    .option('--stage <stage>', 'whose positions and prices to compare: real-time (the default) or day-ahead')
    .option('--daily', 'foresee a day at a time, from the initial charge back to at least that, as papers often do')
    .action(async (folder: string, { json, stage, daily }: { json?: boolean } & Partial<Foresight>) => {
      const { foresight } = await import('../../../api/stored/foresight.js');
      emit(json, await foresight(folder, { ...terminalControl(), stage, daily }), formatForesight);
    });
}
