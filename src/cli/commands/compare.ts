import type { Command } from 'commander';
import { compare } from '../../api/experiment.js';
import { InputError } from '../../errors.js';
import type { ComparedStrategy, Comparison, Effect, StrategyInput } from '../../experiment/compare.js';
import type { Difference } from '../../experiment/paired.js';
import { parseYaml } from '../../scenario/document/document.js';
import { repeated } from '../options.js';
import { emit, fixed, formatTable, note, whereResults } from '../output.js';
import { counted, signed, studyOptions, withStudyFlags, type StudyFlags } from '../study.js';

function interval({ low, high }: Difference, decimals: number): string {
  return low === null || high === null ? '' : `${signed(low, decimals)} to ${signed(high, decimals)}`;
}

/** Whole units of money, unless that would hide the difference. */
function decimalsFor({ strategies }: Comparison): number {
  return strategies.some(({ difference: { mean } }) => mean !== 0 && Math.abs(mean) < 10) ? 2 : 0;
}

function profitTable(comparison: Comparison): string {
  const decimals = decimalsFor(comparison);
  return formatTable({
    columns: ['Strategy', `Mean profit (${comparison.currency})`, 'Std dev', 'Worst 10%', 'Difference', '95% interval'],
    rows: comparison.strategies.map(({ label, meanProfit, standardDeviation, worstTailMean, difference }, i) => [
      label,
      ...[meanProfit, standardDeviation, worstTailMean].map((value) => (value === null ? '' : fixed(value, decimals))),
      ...(i === 0 ? ['', ''] : [signed(difference.mean, decimals), interval(difference, decimals)]),
    ]),
  });
}

function marketTable({ strategies, currency }: Comparison): string {
  const measures = [
    ['dayAheadPrice', `Day-ahead price (${currency}/MWh)`, 2],
    ['realTimePrice', `Real-time price (${currency}/MWh)`, 2],
    ['consumerCost', `Consumers' cost (${currency})`, 0],
    ['unservedEnergy', 'Unserved energy (MWh)', 1],
    ['supportCost', `Support cost (${currency})`, 0],
    ['redispatchCost', `Redispatch cost (${currency})`, 0],
    ['emissions', 'Emissions (t)', 0],
  ] as const;
  const cells = (effect: Effect | null, decimals: number, baseline: boolean): string[] => [
    effect ? fixed(effect.mean, decimals) : '',
    ...(effect && !baseline ? [signed(effect.difference.mean, decimals), interval(effect.difference, decimals)] : []),
  ];
  const shown = measures.filter(
    ([key]) =>
      !['unservedEnergy', 'supportCost', 'redispatchCost', 'emissions'].includes(key) ||
      strategies.some((one) => one.effects[key]?.mean),
  );
  return formatTable({
    columns: ['Market', 'Strategy', 'Mean', 'Difference', '95% interval'],
    rows: shown.flatMap(([key, title, decimals]) =>
      strategies.map(({ label, effects }, i) => [
        i === 0 ? title : '',
        label,
        ...cells(effects[key], decimals, i === 0),
      ]),
    ),
  });
}

function verdictLine({ label, verdict, difference, runs }: ComparedStrategy, comparison: Comparison): string {
  const [baseline] = comparison.strategies;
  if (verdict !== 'no clear difference') {
    const amount = `${fixed(Math.abs(difference.mean), decimalsFor(comparison))} ${comparison.currency}`;
    return `${label} is ${verdict} than ${baseline.label}: it earns ${amount} ${verdict === 'better' ? 'more' : 'less'} a run.`;
  }
  const same = runs.every((run, i) => run.profit === baseline.runs[i].profit);
  const why = same ? 'Their profits are the same with every seed' : 'More seeds would narrow the interval';
  return `There is no clear difference between ${label} and ${baseline.label}. ${runs.length > 1 ? why : 'One seed gives no interval'}.`;
}

function formatComparison(comparison: Comparison): string {
  const { name, agent, seeds, days, warmUp, strategies } = comparison;
  const certain = seeds > 1 && strategies.every(({ runs }) => runs.every((run) => run.digest === runs[0].digest));
  return [
    `${name}: ${agent} over ${counted(seeds, 'seed')} of ${counted(days, 'day')}${warmUp > 0 ? `, the first ${warmUp} left out` : ''}`,
    profitTable(comparison),
    marketTable(comparison),
    [
      ...strategies.slice(1).map((one) => verdictLine(one, comparison)),
      ...(certain ? ['Every seed gave the same run, so this holds for that one course of events only.'] : []),
    ].join('\n'),
  ].join('\n\n');
}

function parseStrategy(text: string): StrategyInput {
  const strategy = parseYaml(text, `--strategy ${text}`);
  if (strategy === null) throw new InputError('--strategy is empty. Give a name, a file, or keys such as {name: cost}');
  return strategy as StrategyInput;
}

export function register(program: Command): void {
  const command = program
    .command('compare')
    .description('test strategies for agents or firms against each other, under the same weather')
    .option('--agent <id>', 'whose strategy it is; repeat it for several that switch together', repeated)
    .option('--firm <id>', 'the same for an owner, with one strategy for all its agents', repeated)
    .requiredOption('--strategy <yaml>', 'a name, a file, or inline YAML; repeat it, the baseline first', repeated);
  withStudyFlags(command, 20).action(
    async (scenario: string, flags: StudyFlags & { agent?: string[]; firm?: string[]; strategy: string[] }) => {
      const strategies = flags.strategy.map(parseStrategy);
      const comparison = await compare(scenario, {
        ...studyOptions(flags),
        agent: flags.agent,
        firm: flags.firm,
        strategies,
      });
      const last = whereResults(comparison.folder);
      emit(flags.json, comparison, () => `${formatComparison(comparison)}\n${last}`);
      if (flags.json) note(last);
    },
  );
}
