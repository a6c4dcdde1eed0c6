// Best responses in turn, until no firm can gain or they plainly will not settle.
import type { Played } from './play.js';
import type { Position } from './respond.js';

/** `cycle`: the bids came back to where they had been. `unsettled`: they did not, but the gains stopped falling. */
export type Ending = 'equilibrium' | 'cycle' | 'unsettled';

export interface Found extends Position {
  readonly ending: Ending;
  readonly rounds: number;
  /** By firm, from the last bids. */
  readonly gains: readonly number[];
  /** Without an equilibrium: the runs of the cycle, or of the later rounds. */
  readonly visited: readonly Played[];
}

export interface Rules {
  /** A share of its profit: a firm that could gain no more than this is content. */
  readonly tolerance: number;
  readonly rounds: number;
  respond(from: Position, firm: number, round: number): Promise<Position>;
}

/** Profit is flat near its peak, so far smaller gains are followed for as long as they shrink. That pins the price down. */
const LEAST_GAIN = 1e-7;

/** The rounds without a new low in the gains after which it gives up. */
const PATIENCE = 6;

/** The profit of which a gain is a share. One near zero would make any gain look large. */
function scaleOf({ firms, dayAheadPrice, hours }: Played, firm: number): number {
  const { profit, available } = firms[firm];
  return Math.max(Math.abs(profit), 0.001 * Math.abs(dayAheadPrice ?? 0) * available * hours, 1e-6);
}

const keyOf = ({ bids }: Position): string =>
  bids
    .flat(2)
    .map((value) => value.toPrecision(6))
    .join();

export async function searchEquilibrium(start: Position, { tolerance, rounds: most, respond }: Rules): Promise<Found> {
  let position = start;
  let rounds = 0;
  const path: Played[] = [];
  // Where nobody has moved since a firm's last search, another would find the same.
  const searched: { from: Position; response: Position }[] = [];

  /** Each firm that can gain more than `threshold` of its profit does so. */
  async function round(threshold: number): Promise<{ gains: number[]; largest: number }> {
    rounds++;
    const gains: number[] = [];
    let largest = 0;
    for (const firm of start.bids.keys()) {
      if (searched[firm]?.from !== position)
        searched[firm] = { from: position, response: await respond(position, firm, rounds) };
      const { response } = searched[firm];
      gains.push(response.played.firms[firm].profit - position.played.firms[firm].profit);
      const share = gains[firm] / scaleOf(position.played, firm);
      largest = Math.max(largest, share);
      if (share <= threshold) continue;
      position = response;
      path.push(response.played);
    }
    return { gains, largest };
  }

  const seen = new Map([[keyOf(start), 0]]);
  let [threshold, last, lowest, patience] = [tolerance, Infinity, Infinity, PATIENCE];
  let cycleFrom: number | undefined;
  while (rounds < most - 1 && patience > 0 && cycleFrom === undefined) {
    const { gains, largest } = await round(threshold);
    if (largest <= threshold) return { ...position, ending: 'equilibrium', rounds, gains, visited: [] };
    if (largest > tolerance) cycleFrom = seen.get(keyOf(position));
    seen.set(keyOf(position), path.length);
    threshold = largest > tolerance || largest < 0.9 * last ? Math.min(tolerance, LEAST_GAIN) : tolerance;
    patience = largest < 0.9 * lowest ? PATIENCE : patience - 1;
    [last, lowest] = [largest, Math.min(lowest, largest)];
  }
  const { gains, largest } = await round(Infinity);
  if (largest <= tolerance) return { ...position, ending: 'equilibrium', rounds, gains, visited: [] };
  const visited = [...path.slice(cycleFrom ?? Math.floor(path.length / 2)), position.played];
  return { ...position, ending: cycleFrom === undefined ? 'unsettled' : 'cycle', rounds, gains, visited };
}
