import { InvalidArgumentError, type Command } from 'commander';
import { risk } from '../../api/risk.js';
import { parseGrid } from '../../experiment/grid.js';
import type { Difference } from '../../experiment/paired.js';
import type { RiskCase } from '../../experiment/risk/cases.js';
import { RISK_SEEDS, RISK_TAIL, type Risk, type RiskSubject } from '../../experiment/risk/risk.js';
import { capitalised } from '../../report/html.js';
import { caseName, chanceText, safestText, subjectName, tailName, variedName } from '../../report/risk/words.js';
import { repeated } from '../options.js';
import { emit, fixed, formatTable, note, whereResults } from '../output.js';
import { counted, signed, studyOptions, withStudyFlags, type StudyFlags } from '../study.js';

const MOST_ROWS = 40;
const MOST_TABLES = 6;

interface RiskFlags extends StudyFlags {
  readonly agent?: string[];
  readonly firm?: string[];
  readonly vary?: string[];
  readonly tail?: number;
}

function share(text: string): number {
  const value = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (Number.isNaN(value)) throw new InvalidArgumentError('Give a share such as 0.05, or 5%.');
  return value;
}

const more = (left: number, what: string): string[] =>
  left > 0 ? [`and ${fixed(left, 0)} more ${what} in risk.csv`] : [];

const interval = ({ low, high }: Difference, format = fixed): string =>
  low === null || high === null ? '' : `${format(low, 0)} to ${format(high, 0)}`;

function formatRows(result: Risk, heading: string, rows: readonly (readonly [string, RiskCase])[]): string {
  const table = formatTable({
    columns: [heading, 'Mean', '5%', 'Median', '95%', capitalised(tailName(result)), '95% interval'],
    rows: rows
      .slice(0, MOST_ROWS)
      .map(([label, { mean, percentiles, tail }]) => [
        label,
        ...[mean.mean, percentiles[5], percentiles[50], percentiles[95], tail.mean].map((value) => fixed(value, 0)),
        interval(tail),
      ]),
  });
  return [table, ...more(rows.length - MOST_ROWS, 'rows')].join('\n');
}

function formatCases(result: Risk, subject: RiskSubject): string {
  const rows = subject.cases.map((one) => [caseName(result, one), one] as const);
  const changes = formatTable({
    columns: [`Change from ${rows[0][0]}`, 'Mean', '95% interval', capitalised(tailName(result)), '95% interval'],
    rows: rows
      .slice(1, MOST_ROWS)
      .map(([label, { change }]) => [
        label,
        ...[change.mean, change.tail].flatMap((one) => [signed(one.mean, 0), interval(one, signed)]),
      ]),
  });
  const frontier = rows
    .filter(([, one]) => one.frontier)
    .slice(0, MOST_ROWS)
    .map(([label]) => label);
  const findings = [
    safestText(result, subject),
    `On the frontier of mean and tail: ${frontier.join('; ')}.`,
    chanceText(subject),
  ];
  return [
    `Profit of ${subjectName(subject)}\n${formatRows(result, variedName(result), rows)}`,
    changes,
    findings.filter(Boolean).join('\n'),
  ].join('\n\n');
}

function formatRisk(result: Risk): string {
  const { name, seeds, days, warmUp, currency, subjects } = result;
  const parts = subjects.some(({ cases }) => cases.length > 1)
    ? [
        ...subjects.slice(0, MOST_TABLES).map((one) => formatCases(result, one)),
        ...more(subjects.length - MOST_TABLES, 'agents and firms'),
      ]
    : [
        formatRows(
          result,
          'Profit of',
          subjects.map((one) => [subjectName(one), one.cases[0]]),
        ),
      ];
  return [
    `${name}: profit in ${currency} over ${counted(days - warmUp, 'day')}, with ${counted(seeds, 'seed')}`,
    ...parts,
  ].join('\n\n');
}

export function register(program: Command): void {
  const command = program
    .command('risk')
    .description('show how profit spreads over seeds, and how a hedge trades its mean against its tail')
    .option('--agent <id>', 'whose profit; may be repeated (default: every firm and agent)', repeated)
    .option('--firm <id>', "the profit of an owner's agents together; may be repeated", repeated)
    .option(
      '--vary <path=a,b>',
      'the values of a key, such as contracts.0.quantity=0,50,100; may be repeated',
      repeated,
    )
    .option('--tail <share>', `the share of the seeds that are the worst tail (default: ${RISK_TAIL})`, share);
  withStudyFlags(command, RISK_SEEDS).action(async (scenario: string, flags: RiskFlags) => {
    const { agent, firm, vary = [], tail } = flags;
    const result = await risk(scenario, { ...studyOptions(flags), agent, firm, tail, vary: parseGrid(vary) });
    const last = whereResults(result.folder);
    emit(flags.json, result, () => `${formatRisk(result)}\n\n${last}`);
    if (flags.json) note(last);
  });
}
