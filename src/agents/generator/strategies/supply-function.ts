import { z } from 'zod';
import { InputError } from '../../../errors.js';
import { admit, offeredUpTo, type Curve } from '../../../market/curve.js';
import { forecast } from '../../../market/forecast/forecast.js';
import { pricingOf, type Stage } from '../../../market/rules.js';
import type { Strategy, View } from '../../../market/strategy.js';
import { mean, variance } from '../../../math/statistics.js';
import { demandOf } from '../../../theory/supply-function/demand.js';
import { bestOffer, type Effort } from '../../../theory/supply-function/ironing.js';
import { problemOf, type Situation } from '../../../theory/supply-function/problem.js';
import { residualDemandSchema, shockSchema, stepsSchema } from '../../../theory/supply-function/schema.js';
import { normalShock, shockOf } from '../../../theory/supply-function/shock.js';
import { bestSteps } from '../../../theory/supply-function/steps.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { contractsHeld } from '../../hedging/contracts-held.js';
import { inAuction } from '../../hedging/own-output.js';
import { memoryBefore } from '../../kit/memory.js';
import type { GeneratorFacts } from '../body.js';
import type { GeneratorConfig } from '../schema.js';
import { isFast, isSwitched } from '../limits.js';
import { bestAsBid, bestTilt, tilted, type Stake } from './backtest.js';
import { casesFrom, clearing, noteOrders, type Auction, type OwnOrders } from '../../hedging/residual-demand.js';

const STAGES = ['day-ahead', 'intermediate', 'real-time'] as const;

const schema = z
  .strictObject({
    name: z.literal('supply-function'),
    residualDemand: residualDemandSchema
      .optional()
      .describe(
        "Demand less all rivals' offers, before the shock. By default it is estimated from the published curves",
      ),
    shock: shockSchema.optional().describe('The random MW that are added to `residualDemand`'),
    steps: stepsSchema,
    firstStage: z.enum(STAGES).default('day-ahead').describe('It offers no energy in earlier auctions'),
  })
  .describe('Offers the curve that earns most against uncertain residual demand, given its contracts');

type Settings = z.output<typeof schema>;
type Belief = Pick<Situation, 'demand' | 'shock'>;

interface Memory {
  /** Missing from what an earlier release saved. */
  orders?: OwnOrders;
}

// A run makes thousands of offers, so each is searched for less finely than in `solve`.
const QUICK: Effort = { grid: 24, refinements: 3, curvePieces: 1 };

/** The fall in price for each MW that stands for none, where a price taker must still choose its steps. */
const LEAST_SLOPE = 1e-4;

function givenBelief({ residualDemand, shock }: Settings, knowledge: Knowledge): Belief | undefined {
  if (!residualDemand && !shock) return undefined;
  if (!residualDemand || !shock) {
    throw new InputError('strategy needs both `residualDemand` and `shock`, or neither if it is to estimate them');
  }
  return { demand: demandOf(residualDemand, knowledge.rules), shock: shockOf(shock) };
}

/** A straight residual demand, shocked so as to pass through the points at which an offer would have cleared. */
function straightBelief(stake: Stake, offer: Curve, slope: number): Belief {
  const points = stake.cases.flat().map((others) => clearing(offer, others));
  const shocks = points.map(([price, output]) => output + price / slope);
  return {
    demand: demandOf({ linear: -1 / slope }, stake),
    shock: normalShock(mean(shocks), Math.sqrt(variance(shocks))),
  };
}

/** Intermediate curves are not published, and real time is the nearest thing to them. */
function auctionLike(stage: Stage): Auction {
  return stage === 'day-ahead' ? 'dayAhead' : 'realTime';
}

function warningOf({ firstStage }: Settings, config: GeneratorConfig, { rules }: Knowledge): string | undefined {
  if (firstStage === 'day-ahead' || !rules.commitment || !isSwitched(config) || isFast(config)) return;
  return 'it offers no energy a day ahead, and is too slow to start later, so it will seldom run. Leave out `firstStage`, or set `fastStart`';
}

function create(settings: Settings, config: GeneratorConfig, knowledge: Knowledge): Strategy<GeneratorFacts, Memory> {
  const { rules } = knowledge;
  const { priceFloor, priceCap } = rules;
  const given = givenBelief(settings, knowledge);
  const asBid = (stage: Stage): boolean => pricingOf(rules, stage, 'energy') !== 'uniform';
  const anyAsBid = STAGES.some((stage) => asBid(stage) && (stage !== 'intermediate' || rules.intermediateEnergy));
  let cases: Record<Auction, ReturnType<typeof casesFrom>> | undefined;
  let offers: Record<Auction, Curve[]> = { dayAhead: [], realTime: [] };
  let last: { key: string; offer: Curve } | undefined;

  function solved({ cost, book, position }: Stake, belief: Belief): Curve {
    // What it has sold already no longer gains from a higher price, just as if it were under a CfD.
    const sold = { type: 'cfd' as const, strike: 0, sold: position };
    const problem = problemOf({ ...rules, cost, book: [...book, sold], ...belief });
    const free = bestOffer(problem, QUICK);
    return settings.steps ? bestSteps(problem, free, settings.steps, QUICK) : free;
  }

  function estimated(stake: Stake): Curve {
    if (stake.cases.length === 0) return stake.cost;
    const tilt = bestTilt(stake);
    const offer = tilt ? tilted(stake, tilt.slope, tilt.cover) : stake.cost;
    const bends = tilt && stake.book.some(({ type }) => type !== 'cfd');
    if (!bends && !settings.steps) return offer;
    return solved(stake, straightBelief(stake, admit(offer, rules), tilt?.slope ?? LEAST_SLOPE));
  }

  function bestFor(view: View<GeneratorFacts>): Curve {
    const { today, stage, interval, own, position, expectedDemand } = view;
    if (STAGES.indexOf(stage) < STAGES.indexOf(settings.firstStage)) return [];
    if (own.available <= 0) return view.truthful;
    const past = cases?.[auctionLike(stage)](interval, expectedDemand) ?? [];
    const market = { priceFloor, priceCap, cases: past };
    if (asBid(stage)) {
      // It need not sell for less than a uniform price in real time would bring.
      const later = asBid('real-time') ? undefined : forecast(today, 'real-time')?.expected[interval];
      const book = contractsHeld(today, stage, interval);
      return bestAsBid({ ...market, cost: own.cost, book, position }, later ?? priceFloor);
    }
    const held = inAuction(view, own.cost);
    const stake = { ...market, ...held };
    if (!given) return estimated(stake);
    const key = JSON.stringify(held);
    if (last?.key !== key) last = { key, offer: solved(stake, given) };
    return last.offer;
  }

  function order(view: View<GeneratorFacts>): Curve {
    const { product, stage, interval, position, own } = view;
    if (product !== 'energy') return view.truthful;
    const offer = bestFor(view);
    offers[auctionLike(stage)][interval] = offeredUpTo(admit(offer, rules), Math.min(position, own.available), rules);
    return offer;
  }

  const unused = anyAsBid && (given || settings.steps);
  const warning =
    warningOf(settings, config, knowledge) ??
    (unused ? '`residualDemand`, `shock` and `steps` are not used where energy is paid as bid' : undefined);
  if (given && !anyAsBid) return { order, warning };
  return {
    warning,
    readsCurves: true,
    memory: { orders: {} },
    plan(today, memory) {
      const { orders } = memoryBefore(memory);
      offers = { dayAhead: [], realTime: [] };
      cases = {
        dayAhead: casesFrom(orders, today, 'dayAhead', asBid('day-ahead')),
        realTime: casesFrom(orders, today, 'realTime', asBid('real-time')),
      };
    },
    order,
    learn(review, memory) {
      memory.orders ??= {};
      for (const auction of ['dayAhead', 'realTime'] as const)
        noteOrders(memory.orders, review, auction, offers[auction]);
    },
  };
}

export const supplyFunction: StrategyDefinition<GeneratorConfig, GeneratorFacts, Settings> = { schema, create };
