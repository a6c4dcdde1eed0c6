// A firm's best response, found by running the engine.
import { clamp } from '../../math/statistics.js';
import type { Bid, Model } from './bids.js';
import type { Play, Played } from './play.js';

export type Engine = (play: Pick<Play, 'bids' | 'watched' | 'advise'>) => Promise<Played>;

export interface Position {
  readonly bids: readonly Bid[];
  readonly played: Played;
}

/** A value that was tried, and what it earned. */
type Sample = readonly [value: number, profit: number];

/** The outputs that are tried first, as shares of the way from the least to the most. */
const SHARES = [0, 0.25, 0.5, 0.75, 1];
const QUANTITY_REFINEMENTS = 3;

/** The markups that are tried first, as shares of the competitive price. */
const MARKUPS = [0, 0.01, 0.025, 0.05, 0.1, 0.15, 0.22, 0.3, 0.4, 0.55, 0.7, 0.9, 1.2, 1.6, 2.2, 3, 5, 9, 20, 50, 300];
const SETTING_REFINEMENTS = 7;

/** Against stepped offers profit is a sawtooth, so the highest tooth of the first values need not be the highest. */
const MOST_PEAKS = 3;

/** The first of the most profitable, where rounding alone makes no difference. */
const bestOf = (samples: readonly Sample[]): Sample =>
  samples.reduce((best, one) => (one[1] > best[1] + 1e-11 * Math.abs(best[1]) ? one : best));

/** Two values beside the best so far: the top of the parabola through it and its neighbours, and halfway to one of those. */
function nextValues(samples: readonly Sample[]): [number, number] {
  const [x, y] = bestOf(samples);
  const sorted = samples.toSorted((a, b) => a[0] - b[0]);
  const [left, low] = sorted.findLast(([value]) => value < x) ?? [x, y];
  const [right, high] = sorted.find(([value]) => value > x) ?? [x, y];
  const [narrow, wide] = x - left > right - x ? [right, left] : [left, right];
  const [a, b] = [(x - left) * (y - high), (right - x) * (y - low)];
  const peak = a + b > 0 ? x + ((right - x) * b - (x - left) * a) / (2 * (a + b)) : x;
  const other = narrow === x ? x + (wide - x) / 8 : (x + narrow) / 2;
  return [Math.abs(peak - x) > 1e-6 * (right - left) ? clamp(peak, left, right) : other, (x + wide) / 2];
}

/** Searches many lines at once, with one run for each list of values. It gives the best value on each line. */
async function climb(
  first: readonly (readonly number[])[],
  refinements: number,
  profitsOf: (values: readonly number[]) => Promise<readonly number[]>,
): Promise<number[]> {
  const samples = first[0].map((): Sample[] => []);
  async function visit(lists: readonly (readonly number[])[]): Promise<void> {
    const profits = await Promise.all(lists.map(profitsOf));
    lists.forEach((values, k) => values.forEach((value, line) => samples[line].push([value, profits[k][line]])));
  }
  await visit(first);
  for (let i = 0; i < refinements; i++) {
    const pairs = samples.map(nextValues);
    await visit([0, 1].map((k) => pairs.map((pair) => pair[k])));
  }
  return samples.map((line) => bestOf(line)[0]);
}

/** Runs the engine with one firm's bid changed, and keeps the most profitable of all its runs. */
interface Deviations {
  run(bid: Bid, advise?: boolean): Promise<Played>;
  best(): Promise<Bid>;
}

/** Node by node, with a line for each interval. What the lines gain apart may not add up, so the whole is run too. */
async function searchQuantities({ run, best }: Deviations, present: Bid): Promise<void> {
  const { least, most, best: advised } = (await run(present, true)).advice!;
  await run(advised);
  for (const node of present.keys()) {
    const bid = await best();
    const spread = SHARES.map((share) => least[node].map((low, t) => low + share * (most[node][t] - low)));
    const profitsOf = async (powers: readonly number[]): Promise<readonly number[]> =>
      (await run(bid.with(node, powers))).byInterval;
    await run(
      bid.with(
        node,
        await climb([bid[node], present[node], advised[node], ...spread], QUANTITY_REFINEMENTS, profitsOf),
      ),
    );
  }
}

async function searchSetting(
  profitOf: (value: number) => Promise<number>,
  present: number,
  unit: number,
): Promise<void> {
  const values = [...new Set([present, ...MARKUPS.map((share) => share * unit)])].sort((a, b) => a - b);
  const profits = await Promise.all(values.map(profitOf));
  const peaks = [...values.keys()]
    .filter((i) => !(profits[i - 1] >= profits[i]) && !(profits[i + 1] > profits[i]))
    .sort((a, b) => profits[b] - profits[a]);
  await Promise.all(
    peaks.slice(0, MOST_PEAKS).map((i) => {
      const around = values.slice(Math.max(0, i - 1), i + 2).map((value) => [value]);
      return climb(around, SETTING_REFINEMENTS, async ([value]) => [await profitOf(value)]);
    }),
  );
}

/** The slope that makes a markup of the whole competitive price, at the firm's usual output. */
function unitSlope({ firms, dayAheadPrice }: Played, firm: number): number {
  const { output, available } = firms[firm];
  return Math.max(10, Math.abs(dayAheadPrice ?? 0)) / Math.max(1e-3, output, available / 10);
}

/** The most profitable of all the bids that the search ran. It is the present one if none did better. */
export async function bestResponse(
  engine: Engine,
  model: Model,
  from: Position,
  firm: number,
  competitive: Played,
): Promise<Position> {
  const runs = new Map<string, Promise<Position>>();
  const profitOf = (played: Played): number => played.firms[firm].profit;
  async function run(bid: Bid, advise?: boolean): Promise<Played> {
    const [key, bids] = [JSON.stringify(bid), from.bids.with(firm, bid)];
    const watched = model === 'cournot' ? firm : undefined;
    if (!runs.has(key))
      runs.set(
        key,
        engine({ bids, watched, advise }).then((played) => ({ bids, played })),
      );
    return (await runs.get(key)!).played;
  }
  const mostProfitable = async (): Promise<Position> =>
    (await Promise.all(runs.values())).reduce(
      (best, one) => (profitOf(one.played) > profitOf(best.played) ? one : best),
      from,
    );

  const present = from.bids[firm];
  if (model === 'cournot')
    await searchQuantities({ run, best: async () => (await mostProfitable()).bids[firm] }, present);
  else {
    const unit = model === 'markup' ? 1 : unitSlope(competitive, firm);
    await searchSetting(async (value) => profitOf(await run([[value]])), present[0][0], unit);
  }
  return mostProfitable();
}
