import type { Observable } from 'rxjs';
import type { SavedAgent } from '../agents/kit/trader.js';
import type { Traffic } from '../clearing/bus.js';
import type { DayResult } from '../clearing/engine.js';
import type { EngineState } from '../clearing/publish.js';
import type { Market } from '../clearing/session.js';
import type { Scenario } from '../scenario/load.js';
import type { Summary, Tally } from './summary.js';

/** All that a run carries from one day to the next, as plain data. */
export interface RunState {
  readonly engine: EngineState;
  readonly tally: Tally;
  /** In id order. */
  readonly agents: readonly SavedAgent[];
  /** The memory of each firm's strategy: one for each region, where it plays in each apart. */
  readonly firms?: readonly { readonly id: string; readonly region?: number; readonly memory?: object }[];
}

/** A run in memory. It writes nothing. */
export interface Simulation {
  readonly scenario: Scenario;
  readonly market: Market;
  readonly traffic: Observable<Traffic>;
  /** The number of days done. */
  readonly days: number;
  readonly finished: boolean;
  /** Simulates the next day. */
  step(): Promise<DayResult>;
  state(): RunState;
  summary(): Summary;
  /** Ends any process that a strategy started. */
  close(): void;
}
