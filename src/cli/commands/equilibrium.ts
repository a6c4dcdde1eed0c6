import { Option, type Command } from 'commander';
import type { Model } from '../../experiment/equilibrium/bids.js';
import type { Equilibrium } from '../../experiment/equilibrium/result.js';
import { terminalControl } from '../control.js';
import { repeated, scenarioOptions, wholeNumber, withScenarioFlags, type ScenarioFlags } from '../options.js';
import { emit, fixed, formatTable, note, warn, whereResults } from '../output.js';

interface Flags extends ScenarioFlags {
  readonly firm: string[];
  readonly model: Model;
  readonly out?: string;
  readonly tolerance?: number;
  readonly rounds?: number;
  readonly workers?: number;
}

function describe(result: Equilibrium, findings: readonly string[]): string {
  const { name, model, currency, dayAheadPrice, competitivePrice, consumerLoss } = result;
  const choice = model === 'cournot' ? [] : model === 'markup' ? (['markup'] as const) : (['slope'] as const);
  const price = (value: number | null): string => (value === null ? 'none' : fixed(value, 2));
  const firms = formatTable({
    columns: ['Firm', ...choice, 'Mean MW', 'at cost', `Profit (${currency})`, 'at cost', 'Could gain'],
    rows: Object.entries(result.firms).map(([id, firm]) => [
      id,
      ...choice.map((key) => firm[key]!),
      ...[firm.output, firm.competitiveOutput].map((power) => fixed(power, 1)),
      ...[firm.profit, firm.competitiveProfit, firm.gain].map((money) => fixed(money, 0)),
    ]),
  });
  return [
    `${name}: ${model}\n${findings.join('\n')}`,
    `Mean day-ahead price: ${price(dayAheadPrice)} ${currency}/MWh, against ${price(competitivePrice)} at cost\nLoss to consumers: ${fixed(consumerLoss, 0)} ${currency}`,
    firms,
  ].join('\n\n');
}

export function register(program: Command): void {
  const models = ['cournot', 'supply-function', 'markup'];
  withScenarioFlags(program.command('equilibrium'))
    .description('find the bids from which none of some firms gains by deviating alone')
    .argument('<scenario>', "a file, a folder or a shipped example's name")
    .requiredOption('--firm <id>', 'an owner, or an agent without one; repeat it for each player', repeated)
    .addOption(new Option('--model <name>', 'what the firms choose').choices(models).default('cournot'))
    .option('--out <dir>', 'a new or empty folder (default: under runs/out)')
    .option('--tolerance <share>', 'the share of its profit that a firm may still gain (default: 0.001)', Number)
    .option('--rounds <n>', 'the most rounds of best responses (default: 40)', wholeNumber)
    .option('--workers <n>', 'threads (default: one for each core)', wholeNumber)
    .action(async (scenario: string, flags: Flags) => {
      const { equilibrium } = await import('../../api/equilibrium.js');
      const { findingsOf } = await import('../../experiment/equilibrium/result.js');
      const { firm, model, out, tolerance, rounds, workers } = flags;
      const result = await equilibrium(scenario, {
        ...scenarioOptions(flags),
        ...terminalControl(),
        ...{ firm, model, out, tolerance, rounds, workers },
        onResponse: (round, id, gain) => note(`Round ${round}: ${id} could gain ${fixed(gain, 0)}`),
      });
      result.warnings.forEach(warn);
      const last = whereResults(result.folder);
      emit(flags.json, result, () => `${describe(result, findingsOf(result))}\n${last}`);
      if (flags.json) note(last);
    });
}
