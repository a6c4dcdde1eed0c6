import type { DayResult } from '../../clearing/engine.js';
import type { Market } from '../../clearing/session.js';
import { InputError, damageOf, RunError } from '../../errors.js';
import type { Day } from '../../market/calendar.js';
import type { Agent, Outbound } from '../../market/messages.js';
import { describeDifference, firstDifference } from './difference.js';
import { readCheckpoint, type RunFolder } from '../folder.js';
import { decode, logTraffic, readLog, type Entry } from '../log.js';
import { isEarlier } from './rules-version.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { RunState, Simulation } from '../../simulation/state.js';
import { readStoredDay } from '../earlier-rules/day.js';

/** One day's log, against which a replay's traffic is checked line by line. */
class Script {
  readonly entries: readonly Entry[];
  readonly hash: string;
  /** What each agent sent in answer to the latest notice. */
  readonly replies = new Map<string, Outbound[]>();
  difference?: RunError;
  private readonly path: string;
  private readonly lines: readonly string[];
  private cursor = 0;

  constructor(
    private readonly run: RunFolder,
    private readonly day: Day,
  ) {
    ({ path: this.path, hash: this.hash, lines: this.lines, entries: this.entries } = readLog(run, day.date));
  }

  /** Errors are kept, not thrown: this runs in an RxJS subscriber. */
  expect(line: string): void {
    if (this.difference) return;
    try {
      if (line.slice(0, -1) !== this.lines[this.cursor]) this.compare(JSON.parse(line) as Entry);
      if (this.entries[this.cursor++].from !== undefined) return;
      this.replies.clear();
      for (let i = this.cursor; this.entries[i]?.from !== undefined; i++) {
        const reply = decode(this.entries[i]);
        this.replies.set(reply.from, [...(this.replies.get(reply.from) ?? []), reply]);
      }
    } catch (error) {
      this.difference = error instanceof RunError ? error : this.damage(error);
    }
  }

  damage(error: unknown): RunError {
    return new RunError(`${this.path} is damaged near line ${this.cursor}: ${damageOf(error)}`);
  }

  end(): void {
    if (this.difference) throw this.difference;
    if (this.cursor < this.lines.length)
      throw new RunError(`${this.path} line ${this.cursor + 1} comes after the day's end`);
  }

  private compare(found: Entry): void {
    const time = typeof found.interval === 'number' ? this.day.times[found.interval] : this.day.date;
    const what = [found.stage, found.product, `"${found.type}" message`, found.from && `from "${found.from}"`]
      .filter(Boolean)
      .join(' ');
    if (this.cursor >= this.lines.length) {
      throw new RunError(
        `${this.path} is cut short: it ends after line ${this.cursor}, before the ${what} for ${time}`,
      );
    }
    const difference = firstDifference(this.entries[this.cursor], found);
    if (!difference) return;
    const { agents } = this.run.scenario;
    const path = difference.path.replace(
      /^(powers|market|contracts)\[(\d+)\]/,
      (_, key: string, i: string) => `${key} of "${agents[Number(i)]?.id}"`,
    );
    const where = `${this.path} line ${this.cursor + 1}, the ${what} for ${time}`;
    throw new RunError(`First difference at ${where}: ${describeDifference({ ...difference, path })}`);
  }
}

export interface PlayedDay {
  readonly result: DayResult;
  readonly entries: readonly Entry[];
  readonly logHash: string;
}

export interface Playback {
  readonly simulation: Simulation;
  /** Plays the next day, and throws at the first difference from its log. */
  step(): Promise<PlayedDay>;
}

export function requireLog(run: RunFolder): void {
  if (run.record !== 'full') throw new InputError(`${run.path} has no message log. Run it again with --record full`);
}

const UNANSWERED = new Set(['reveal', 'happening', 'award']);

/** Runs the engine against a run's log. Unless `rerun`, the logged messages stand in for the agents, and no strategy is loaded. */
export async function createPlayback(run: RunFolder, rerun: boolean, state?: RunState): Promise<Playback> {
  requireLog(run);
  let script: Script;
  const standIn = ({ id }: { id: string }): Agent => ({
    receive(message) {
      if (script.difference) throw script.difference;
      return UNANSWERED.has(message.type) ? undefined : script.replies.get(id);
    },
    save: () => ({}),
  });
  const simulation = await createSimulation(run.scenario, {
    state,
    agents: rerun ? undefined : run.scenario.agents.map(standIn),
  });
  await logTraffic(simulation.traffic, (line) => script.expect(line));
  return {
    simulation,
    async step() {
      script = new Script(run, run.scenario.calendar.day(simulation.days));
      const result = await simulation.step().catch((error: unknown) => {
        throw script.difference ?? (rerun ? error : script.damage(error));
      });
      script.end();
      return { result, entries: script.entries, logHash: script.hash };
    },
  };
}

/** One day of a run, counted from 0, cleared again from its log. An earlier release's day is read as it stands. */
export async function playDay(
  run: RunFolder,
  day: number,
): Promise<Omit<PlayedDay, 'logHash'> & { readonly market: Market }> {
  requireLog(run);
  if (isEarlier(run, day)) return readStoredDay(run, day);
  const playback = await createPlayback(run, false, day > 0 ? readCheckpoint(run, day - 1) : undefined);
  return { ...(await playback.step()), market: playback.simulation.market };
}
