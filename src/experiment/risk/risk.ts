import { join } from 'node:path';
import { firmOf } from '../../agents/firms/schema.js';
import { csvLine } from '../../data/write-csv.js';
import { InputError, RunError } from '../../errors.js';
import { extent, sum } from '../../math/statistics.js';
import { diskFault, writeWhole } from '../../record/disk.js';
import { nearest } from '../../scenario/document/nearest.js';
import type { Overrides } from '../../scenario/document/overrides.js';
import type { Scenario, ScenarioInput } from '../../scenario/load.js';
import { settingText, type Grid } from '../grid.js';
import { roundingOf, type Difference } from '../paired.js';
import { runStudy, type StudyOptions } from '../study.js';
import { planSweep, type Sweep } from '../sweep.js';
import type { Measures } from '../trial.js';
import { assess, PERCENTILES, type RiskCase } from './cases.js';
import { LEAST_TAIL_RUNS, tailRuns } from './tail.js';

export const RISK_SEEDS = 100;
export const RISK_TAIL = 0.1;
const MOST_CASES = 1000;

export interface RiskQuestion {
  /** The values to try, such as `{ 'contracts.0.quantity': [0, 50, 100] }`. */
  readonly vary?: Grid;
  /** The share of the seeds that make up the worst tail; 0.1 by default. */
  readonly tail?: number;
}

/** Whose profits are asked for. If nobody's are, everybody's are given. */
type Named = Readonly<Record<'agents' | 'firms', readonly string[]>>;

interface Holder {
  readonly id: string;
  readonly type: 'agent' | 'firm';
}

export interface RiskSubject extends Holder {
  /** The place in `cases` of the one with the best tail. */
  readonly safest: number;
  /** One for each combination in `vary`, with the first path changing slowest. */
  readonly cases: readonly RiskCase[];
}

export interface Risk extends Pick<Sweep, 'format' | 'name' | 'folder' | 'currency' | 'vary' | 'seeds' | 'warmUp'> {
  readonly days: number;
  readonly tail: number;
  readonly subjects: readonly RiskSubject[];
  readonly warnings: readonly string[];
}

/** Who is in one combination's market. */
type Roster = readonly Pick<Scenario['agents'][number], 'id' | 'kind' | 'owner'>[];

const membersOf = ({ id, type }: Holder, roster: Roster): string[] =>
  roster.filter((agent) => (type === 'firm' ? firmOf(agent) : agent.id) === id).map((agent) => agent.id);

function checkQuestion({ vary = {}, tail = RISK_TAIL }: RiskQuestion): void {
  if (!(typeof tail === 'number' && tail > 0 && tail <= 0.5)) {
    throw new InputError(`tail is ${tail}, but must be a share above 0 and up to 0.5, such as 0.05 for the worst 5%`);
  }
  if ('seed' in vary)
    throw new InputError('risk cannot vary the seed, since each case needs the same ones. Use --seeds');
  const size = Object.values(vary).reduce((product, values) => product * (values?.length ?? 1), 1);
  if (size > MOST_CASES)
    throw new InputError(`--vary makes ${size} combinations, but risk takes ${MOST_CASES} at most`);
}

function holdersOf({ agents, firms }: Named, rosters: readonly Roster[]): Holder[] {
  const all = rosters.flat();
  const holders = (type: Holder['type'], ids: readonly string[]): Holder[] =>
    [...new Set(ids)].map((id) => ({ id, type }));
  const owners = all.flatMap(({ owner }) => owner ?? []);
  if (agents.length + firms.length === 0) {
    const traders = all.filter(({ kind }) => kind !== 'iso').map(({ id }) => id);
    return [...holders('firm', owners), ...holders('agent', traders)];
  }
  const named = [...holders('agent', agents), ...holders('firm', firms)];
  const missing = named.find((holder) => membersOf(holder, all).length === 0);
  if (!missing) return named;
  const { id, type } = missing;
  const known = [...new Set(all.map((agent) => (type === 'firm' ? firmOf(agent) : agent.id)))];
  const other = type === 'agent' ? owners.includes(id) : all.some((agent) => agent.id === id);
  const advice = other
    ? `Use --${type === 'agent' ? 'firm' : 'agent'} for it`
    : `Did you mean "${nearest(id, known)}"?`;
  throw new InputError(`There is no ${type} "${id}". ${advice}`);
}

/** The seeds that fail may well be the worst, so a tail without them would flatter. */
function refuseFailures({ runs, failed, folder }: Sweep): void {
  const failure = runs.find((run) => run.digest === null);
  if (!failure) return;
  throw new RunError(
    `${failed} of ${runs.length} runs failed, so no risk is given. ${join(folder, 'sweep.csv')} lists them. The first was ${JSON.stringify(failure.settings)} with seed ${failure.seed}: ${failure.error}`,
  );
}

/** A combination in which the agent or firm is absent earns it nothing. */
function subjectOf(holder: Holder, { runs, seeds }: Sweep, rosters: readonly Roster[], tail: number): RiskSubject {
  const samples = rosters.map((roster, i) => {
    const members = membersOf(holder, roster);
    const own = runs.slice(i * seeds, (i + 1) * seeds);
    return {
      settings: own[0].settings,
      profits: own.map((run) => sum(members.map((id) => (run as Measures).profits[id]))),
    };
  });
  return { ...holder, ...assess(samples, tail) };
}

function warningsOf(subjects: readonly RiskSubject[], seeds: number, tail: number): string[] {
  const isFixed = ({ profits }: RiskCase): boolean => extent(profits)[1] - extent(profits)[0] <= roundingOf(profits);
  if (seeds > 1 && subjects.every(({ cases }) => cases.every(isFixed))) {
    return [
      'Every seed gives the same profit. Risk comes only from what the scenario draws, such as an `error` or `outages`.',
    ];
  }
  const runs = Math.ceil(tailRuns(seeds, tail));
  const needed = Math.ceil(Number((LEAST_TAIL_RUNS / tail).toPrecision(12)));
  return seeds < needed
    ? [
        `The tail rests on ${runs} of ${seeds} seeds, too few to say how uncertain it is, and is likely to look too mild. Use ${needed} seeds or more.`,
      ]
    : [];
}

function tableOf({ vary, subjects }: Risk): string {
  const paths = Object.keys(vary);
  const ends = (name: string): string[] => [name, `${name}Low`, `${name}High`];
  const cells = ({ mean, low, high }: Difference): (number | null)[] => [mean, low, high];
  const header = [
    ...['id', 'type', ...paths, ...ends('mean'), 'standardDeviation', ...PERCENTILES.map((percent) => `p${percent}`)],
    ...['lossShare', ...['tail', 'meanChange', 'tailChange'].flatMap(ends), 'frontier'],
  ];
  const rows = subjects.flatMap(({ id, type, cases }) =>
    cases.map((one) => [
      ...[id, type, ...paths.map((path) => settingText(one.settings[path])), ...cells(one.mean), one.standardDeviation],
      ...PERCENTILES.map((percent) => one.percentiles[percent]),
      ...[one.lossShare, ...[one.tail, one.change.mean, one.change.tail].flatMap(cells), one.frontier],
    ]),
  );
  return [header, ...rows].map(csvLine).join('');
}

/** A sweep, and the spread of profits over its seeds. Another question about the same runs makes none of them again. */
export async function runRisk(
  input: ScenarioInput,
  overrides: Overrides,
  named: Named,
  given: RiskQuestion & StudyOptions,
): Promise<Risk> {
  checkQuestion(given);
  const { vary = {}, tail = RISK_TAIL, seeds = RISK_SEEDS } = given;
  const options = { ...given, seeds };
  const rosters: Roster[] = [];
  const lengths = new Set<number>();
  const study = await planSweep(input, overrides, vary, options, (found) => {
    if (found instanceof Error) throw found;
    rosters.push(found.agents.map(({ id, kind, owner }) => ({ id, kind, owner })));
    lengths.add(found.settings.days);
  });
  if (lengths.size > 1)
    throw new InputError('risk cannot vary days, since profits over different lengths are not alike');
  const holders = holdersOf(named, rosters);
  const sweep = await runStudy(study, options);
  refuseFailures(sweep);

  const subjects = holders.map((holder) => subjectOf(holder, sweep, rosters, tail));
  const warnings = warningsOf(subjects, seeds, tail);
  const { format, name, folder, currency, warmUp } = sweep;
  const risk = { format, name, folder, currency, vary, seeds, warmUp, days: [...lengths][0], tail, subjects, warnings };
  try {
    writeWhole(join(folder, 'risk.csv'), tableOf(risk));
    writeWhole(join(folder, 'risk.json'), `${JSON.stringify(risk, null, 1)}\n`);
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new RunError(`Cannot write to ${folder}: ${fault}. The runs are kept`) : error;
  }
  for (const warning of warnings) options.onWarning?.(warning);
  return risk;
}
