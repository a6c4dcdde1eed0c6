import { csvLine } from '../../data/write-csv.js';
import { completedDays, readCheckpoint, type RunFolder } from '../folder.js';
import { marketOf } from '../../simulation/market.js';
import { emptyTally, totalsOf, type Tally } from '../../simulation/summary.js';

/** One figure of a fork beside the original's. Null is a price that did not form. */
export interface Change {
  readonly measure: 'price' | 'total' | 'profit';
  /** The stage and product, the total's key, or the agent. */
  readonly of: string;
  readonly original: number | null;
  readonly fork: number | null;
  readonly change: number | null;
}

/** Over the days from the fork's first that both runs have. */
export interface Changes {
  readonly from: string;
  readonly days: number;
  readonly rows: readonly Change[];
}

type Figures = Record<Change['measure'], Map<string, number>>;

/** Mean prices, totals and profits from one day up to another. */
function figuresOf(run: RunFolder, from: number, to: number): Figures {
  const start = from > 0 ? readCheckpoint(run, from - 1).tally : emptyTally(marketOf(run.scenario));
  const end = readCheckpoint(run, to - 1).tally;
  const profit = (tally: Tally, i: number): number => tally.market[i] + tally.contracts[i] + tally.own[i];
  const prices = end.prices.flatMap(({ stage, product, sum, intervals }): [string, number][] => {
    const before = start.prices.find((one) => one.stage === stage && one.product === product);
    const count = intervals - (before?.intervals ?? 0);
    return count > 0 ? [[`${stage} ${product}`, (sum - (before?.sum ?? 0)) / count]] : [];
  });
  const [first, last] = [start, end].map((tally) => new Map(Object.entries(totalsOf(tally))));
  return {
    price: new Map(prices),
    total: new Map([...last].flatMap(([key, total]) => (first.has(key) ? [[key, total - first.get(key)!]] : []))),
    profit: new Map(run.scenario.agents.map(({ id }, i) => [id, profit(end, i) - profit(start, i)])),
  };
}

export function changesOf(original: RunFolder, fork: RunFolder, day: number): Changes {
  const from = fork.scenario.calendar.day(day).date;
  const end = Math.min(completedDays(original), completedDays(fork));
  if (end <= day) return { from, days: 0, rows: [] };
  const [before, after] = [original, fork].map((run) => figuresOf(run, day, end));
  const rows = (['price', 'total', 'profit'] as const).flatMap((measure) =>
    // A total that an earlier release did not keep has nothing to be compared with.
    [...new Set([...before[measure].keys(), ...(measure === 'total' ? [] : after[measure].keys())])].map(
      (of): Change => {
        const [was, is] = [before, after].map((figures) => figures[measure].get(of) ?? null);
        return { measure, of, original: was, fork: is, change: was === null || is === null ? null : is - was };
      },
    ),
  );
  return { from, days: end - day, rows };
}

export function changesTable({ rows }: Changes): string {
  const columns = ['measure', 'of', 'original', 'fork', 'change'] as const;
  return [columns, ...rows.map((row) => columns.map((column) => row[column]))].map(csvLine).join('');
}
