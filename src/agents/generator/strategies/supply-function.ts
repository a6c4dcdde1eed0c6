import { z } from 'zod';
import { InputError } from '../../../errors.js';
import { pointsOf, type Curve } from '../../../market/curve.js';
import type { Stage } from '../../../market/rules.js';
import type { Strategy, Today, View } from '../../../market/strategy.js';
import { demandOf } from '../../../theory/supply-function/demand.js';
import { bestOffer, type Effort } from '../../../theory/supply-function/ironing.js';
import { problemOf } from '../../../theory/supply-function/problem.js';
import { residualDemandSchema, shockSchema, stepsSchema } from '../../../theory/supply-function/schema.js';
import { shockOf } from '../../../theory/supply-function/shock.js';
import { bestSteps } from '../../../theory/supply-function/steps.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { contractsHeld } from '../../hedging/contracts-held.js';
import { note, noted, type DailyNotes } from '../../forecasting/daily-notes.js';
import { needsUniformPricing } from '../../hedging/uniform-pricing.js';
import type { GeneratorFacts } from '../body.js';
import type { GeneratorConfig } from '../schema.js';
import { isFast, isSwitched } from '../limits.js';
import { estimateResidualDemand, type Estimate, type Observation } from './residual-demand.js';

const STAGES = ['day-ahead', 'intermediate', 'real-time'] as const;

const schema = z
  .strictObject({
    name: z.literal('supply-function'),
    residualDemand: residualDemandSchema
      .optional()
      .describe("Demand less all rivals' offers, before the shock. By default it is estimated from past results"),
    shock: shockSchema.optional().describe('The random MW that are added to `residualDemand`'),
    steps: stepsSchema,
    firstStage: z.enum(STAGES).default('day-ahead').describe('It offers no energy in earlier auctions'),
  })
  .describe('Offers the curve that earns most against uncertain residual demand, given its contracts');

type Settings = z.output<typeof schema>;
type Auction = 'dayAhead' | 'realTime';

interface Memory {
  readonly awards: DailyNotes<Record<Auction, readonly number[]>>;
}

// A run makes thousands of offers, so each is searched for less finely than in `solve`.
const QUICK: Effort = { grid: 24, refinements: 3, curvePieces: 1 };

const PROBE_EVERY_DAYS = 7;
const PROBE_MARKUP = 0.1;

/** Cost, tilted a little. A plant that set the price at a flat cost would never see how rivals answer another. */
function probe(cost: Curve, priceCap: number): Curve {
  const [dearest, top] = cost.slice(-2);
  const tilt = Math.max(0, Math.min(PROBE_MARKUP * Math.max(10, Math.abs(dearest)), priceCap - dearest));
  return pointsOf(cost).flatMap(([price, output]) => [price + (tilt * output) / top, output]);
}

function givenEstimate({ residualDemand, shock }: Settings, knowledge: Knowledge): Estimate | undefined {
  if (!residualDemand && !shock) return undefined;
  if (!residualDemand || !shock) {
    throw new InputError('strategy needs both `residualDemand` and `shock`, or neither if it is to estimate them');
  }
  const distribution = shockOf(shock);
  return { demand: demandOf(residualDemand, knowledge.rules), shock: () => distribution };
}

function observationsOf({ awards }: Memory, today: Today, auction: Auction): Observation[] {
  return noted(awards, today).flatMap(([past, own]) =>
    past[auction].flatMap((price, i) =>
      price === null
        ? []
        : { price, volume: past[`${auction}Volume`][i], expectedDemand: past.expectedDemand[i], own: own[auction][i] },
    ),
  );
}

/** Intermediate prices are not kept, and real time is the nearest thing to them. */
function auctionLike(stage: Stage): Auction {
  return stage === 'day-ahead' ? 'dayAhead' : 'realTime';
}

function warningOf({ firstStage }: Settings, config: GeneratorConfig, { rules }: Knowledge): string | undefined {
  if (firstStage === 'day-ahead' || !rules.commitment || !isSwitched(config) || isFast(config)) return;
  return 'it offers no energy a day ahead, and is too slow to start later, so it will seldom run. Leave out `firstStage`, or set `fastStart`';
}

function create(settings: Settings, config: GeneratorConfig, knowledge: Knowledge): Strategy<GeneratorFacts, Memory> {
  const given = givenEstimate(settings, knowledge);
  const estimates: Partial<Record<Auction, Estimate>> = { dayAhead: given, realTime: given };
  let last: { key: string; offer: Curve } | undefined;

  function bestFor(view: View<GeneratorFacts>): Curve {
    const { today, stage, interval, own, expectedDemand } = view;
    if (STAGES.indexOf(stage) < STAGES.indexOf(settings.firstStage)) return [];
    const { cost } = own;
    const estimate = estimates[auctionLike(stage)];
    if (cost.length === 0) return view.truthful;
    if (!estimate) return today.day.index % PROBE_EVERY_DAYS === 0 ? probe(cost, today.priceCap) : view.truthful;
    // What it has sold already no longer gains from a higher price, just as if it were under a CfD.
    const book = [...contractsHeld(today, stage, interval), { type: 'cfd' as const, strike: 0, sold: view.position }];
    const key = given && JSON.stringify([cost, book]);
    if (last && last.key === key) return last.offer;
    const problem = problemOf({
      ...knowledge.rules,
      cost,
      book,
      demand: estimate.demand,
      shock: estimate.shock(expectedDemand),
    });
    const free = bestOffer(problem, QUICK);
    const offer = settings.steps ? bestSteps(problem, free, settings.steps, QUICK) : free;
    if (key) last = { key, offer };
    return offer;
  }

  const order = (view: View<GeneratorFacts>): Curve => (view.product === 'energy' ? bestFor(view) : view.truthful);
  const warning = warningOf(settings, config, knowledge);
  if (given) return { order, warning };
  return {
    warning,
    memory: { awards: {} },
    plan(today, memory) {
      for (const auction of ['dayAhead', 'realTime'] as const) {
        estimates[auction] = estimateResidualDemand(observationsOf(memory, today, auction), today);
      }
    },
    order,
    learn: ({ today, dayAhead, realTime }, { awards }) =>
      note(awards, today, { dayAhead: [...dayAhead.powers], realTime: [...realTime.powers] }),
  };
}

export const supplyFunction: StrategyDefinition<GeneratorConfig, GeneratorFacts, Settings> = needsUniformPricing({
  schema,
  create,
});
