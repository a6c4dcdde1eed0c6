import type { Command } from 'commander';
import type { ExplainedAuction, Explanation } from '../../../record/replay/explain.js';
import { terminalControl } from '../../control.js';
import { withJson } from '../../options.js';
import { emit, fixed, formatTable, readable } from '../../output.js';
import { printRun } from '../../summary.js';

function formatAuction({ stage, product, volume, setBy, congested, orders }: ExplainedAuction): string {
  const how = congested ? "prices differ by node; at their own node's margin are" : 'price set by';
  const setters = setBy.length > 0 ? `, ${how} ${setBy.join(', ')}` : '';
  const title = `${stage} ${product}: ${setters || volume > 0 ? `${readable(volume)} MW${setters}` : 'nothing traded'}`;
  if (orders.length === 0) return title;
  const rows = orders.map(({ agent, points, power, price }) => {
    const shown = points.map(([at, amount]) => `${readable(amount)} at ${readable(at)}`);
    return [
      agent,
      power,
      price,
      (shown.length > 8 ? [...shown.slice(0, 4), '…', ...shown.slice(-3)] : shown).join('; '),
    ];
  });
  return formatTable({ title, columns: ['Agent', 'Position (MW)', 'Price', 'Order (MW at price)'], rows });
}

function formatExplanation({
  time,
  agent,
  auctions,
  redispatch = [],
  knowledge,
  messages,
  payments,
}: Explanation): string {
  const tables = [
    {
      title: 'Redispatch',
      columns: ['Agent', 'Position (MW)', 'Ran (MW)'],
      rows: redispatch.map(({ agent, position, ran }) => [agent, fixed(position, 2), fixed(ran, 2)]),
    },
    {
      title: 'What was known',
      columns: ['Agent', 'Key', 'Day-ahead', 'Intermediate', 'Real-time'],
      rows: knowledge.map((known) => [known.agent, known.key, known.dayAhead, known.intermediate, known.realTime]),
    },
    {
      title: 'Messages',
      columns: ['Stage', 'From', 'Type', 'Content'],
      rows: messages.map(({ stage, from, type, ...content }) => [
        String(stage),
        from ?? '',
        type,
        JSON.stringify(content).slice(0, 100),
      ]),
    },
    {
      title: 'Payments',
      columns: ['Payer', 'Payee', 'Reason', 'Amount'],
      rows: payments.map(({ payer, payee, reason, amount }) => [payer, payee, reason, fixed(amount, 2)]),
    },
  ];
  const heading = agent === undefined ? time : `${time}, for ${agent}`;
  return [
    heading,
    ...auctions.map(formatAuction),
    ...tables.filter(({ rows }) => rows.length > 0).map(formatTable),
  ].join('\n\n');
}

export function register(program: Command): void {
  withJson(program.command('replay'))
    .description("clear and settle a run's logged messages again, and compare")
    .argument('<run>', "the run's folder")
    .option('--rerun', 'run the strategies again from the seed; this executes code stored in the folder')
    .action(async (folder: string, { json, rerun }: { json?: boolean; rerun?: boolean }) => {
      const { replay } = await import('../../../api/stored/replay.js');
      const result = await replay(folder, { ...terminalControl(), rerun });
      const verdict = result.earlierDays
        ? `${folder} is intact. The days that an earlier release ran were checked against their own checksums`
        : `The replay matches ${folder} exactly`;
      printRun(json, result, `${verdict}: digest ${result.summary.digest}`);
    });

  withJson(program.command('explain'))
    .description('show who offered what in one interval, who set the price, and who was paid')
    .argument('<run>', "the run's folder")
    .requiredOption('--at <time>', "such as 2026-01-05T18:00, on the scenario's clock unless it has an offset")
    .option('--agent <id>', 'only what concerns this agent')
    .action(async (folder: string, flags: { at: string; agent?: string; json?: boolean }) => {
      const { explain } = await import('../../../api/stored/replay.js');
      emit(flags.json, await explain(folder, { at: flags.at, agent: flags.agent }), formatExplanation);
    });
}
