import { availableParallelism } from 'node:os';
import { isUniform } from '../../agents/hedging/uniform-pricing.js';
import { InputError, messageOf, RunError } from '../../errors.js';
import { pause, type Control } from '../../record/run.js';
import { inTurn, type Overrides } from '../../scenario/document/overrides.js';
import { notAFirm } from '../../scenario/firms.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Scenario, ScenarioInput } from '../../scenario/load.js';
import { startThreads } from '../pool.js';
import { checkCount } from '../study.js';
import { createVariantLoader, type Variant } from '../variant.js';
import { AT_COST, MODELS, type Game } from './bids.js';
import type { Play, Played } from './play.js';
import { bestResponse, type Engine } from './respond.js';
import { searchEquilibrium, type Found } from './search.js';
import { cournotStart, type Start } from './start.js';

const STOPPED = 'Stopped before an equilibrium was found';

export interface SearchOptions extends Control {
  /** The share of its profit that a firm may still be able to gain in an equilibrium. By default 0.001. */
  readonly tolerance?: number;
  /** The most rounds of best responses. By default 40. */
  readonly rounds?: number;
  /** The number of threads; by default one for each core. */
  readonly workers?: number;
  /** After each firm's best response, with what that would add to its profit. */
  readonly onResponse?: (round: number, firm: string, gain: number) => void;
}

export interface Searched extends Game, Found, Pick<Start, 'cycles'> {
  readonly competitive: Played;
  readonly tolerance: number;
  readonly runs: number;
}

function checkOptions({ model, firms }: Game, { tolerance, rounds, workers }: SearchOptions): void {
  if (!MODELS.includes(model)) throw new InputError(`There is no model "${model}". Choose from ${MODELS.join(', ')}`);
  if (firms.length === 0) throw new InputError('An equilibrium needs its players. Give --firm for each');
  if (tolerance !== undefined && !(tolerance > 0 && tolerance <= 0.1))
    throw new InputError(`tolerance cannot be ${tolerance}. Give a share of profit above 0, and at most 0.1`);
  checkCount('rounds', rounds, 1, LIMITS.sweepRuns);
  checkCount('workers', workers, 1, LIMITS.workers);
}

/** The scenario with the firms at cost. */
export async function loadGame(
  input: ScenarioInput,
  overrides: Overrides,
  game: Game,
  options: SearchOptions,
): Promise<{ scenario: Scenario; variant: Variant }> {
  checkOptions(game, options);
  const loader = await createVariantLoader(input, options.onWarning);
  const { agents, settings, source } = (await loader.load(overrides, 0)).scenario;
  for (const id of game.firms) {
    const fault = notAFirm(id, agents);
    if (fault) throw new InputError(`${source.file}: --firm is "${id}", ${fault}`);
  }
  if (game.model === 'cournot' && !isUniform(settings.market)) {
    throw new InputError(
      `${source.file}: the cournot model needs uniform pricing, but market.pricing pays energy as bid. Use --model markup or supply-function`,
    );
  }
  const atCost = Object.fromEntries(game.firms.map((id) => [`firms.${id}.strategy`, 'cost']));
  const loaded = await loader.load(inTurn(overrides, atCost), 0);
  if (loaded.variant.hosted) {
    throw new InputError(
      'An equilibrium runs on threads, which cannot call a function of yours. Give that strategy as a file or a command',
    );
  }
  return loaded;
}

export async function findEquilibrium(
  scenario: Scenario,
  variant: Variant,
  game: Game,
  options: SearchOptions,
): Promise<Searched> {
  const { tolerance = 0.001, rounds = 40, workers = availableParallelism(), signal } = options;
  const { model, firms } = game;
  const pool = await startThreads<{ variant: Variant; play: Play }, Played>('play', workers);
  const stop = (): void => void pool.close();
  signal?.addEventListener('abort', stop);
  let runs = 0;
  const engine: Engine = (play) => {
    if (signal?.aborted) return Promise.reject(new RunError(STOPPED));
    runs++;
    return pool.run({ variant, play: { ...game, ...play } }).catch((error: unknown) => {
      throw new RunError(signal?.aborted ? STOPPED : messageOf(error));
    });
  };
  try {
    const onDay = (done: number): Promise<void> => pause(options, done, scenario.calendar.days, '');
    const [competitive, { bids, cycles }] = await Promise.all([
      engine({ bids: firms.map(() => AT_COST) }),
      model === 'cournot' ? cournotStart(scenario, game, onDay) : { bids: firms.map(() => [[0]]), cycles: [] },
    ]);
    const found = await searchEquilibrium(
      { bids, played: await engine({ bids }) },
      {
        tolerance,
        rounds,
        async respond(from, firm, round) {
          const response = await bestResponse(engine, model, from, firm, competitive);
          options.onResponse?.(round, firms[firm], response.played.firms[firm].profit - from.played.firms[firm].profit);
          return response;
        },
      },
    );
    return { ...game, ...found, cycles, competitive, tolerance, runs };
  } finally {
    signal?.removeEventListener('abort', stop);
    await pool.close();
  }
}
