import { z } from 'zod';
import { admit, cut, leastAt, mapPrices, mostAt, topOf, type Curve } from '../../../market/curve.js';
import type { Strategy, View } from '../../../market/strategy.js';
import { bestSale } from '../../hedging/best-sale.js';
import { inAllAuctions } from '../../hedging/own-output.js';
import { casesFrom, noteOrders, type OwnOrders } from '../../hedging/residual-demand.js';
import { needsUniformPricing } from '../../hedging/uniform-pricing.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import type { Knowledge } from '../../kit/knowledge.js';
import { memoryBefore } from '../../kit/memory.js';
import type { GeneratorFacts } from '../body.js';
import { bestOf, type Stake } from './backtest.js';

const schema = z
  .strictObject({ name: z.literal('best-response') })
  .describe('Learns the residual demand from the published curves, and withholds or asks more where that pays');

/** It sells `power` MW as cheaply as it can, and asks `price` for the rest. */
interface Plan {
  readonly power: number;
  readonly price: number;
}

/** Asking this share of its margin less keeps its own plants in merit order, and just under a rival at the same price. */
const UNDERCUT = 0.001;

/** The same curve with a corner at a price. */
function bentAt(curve: Curve, price: number): Curve {
  const i = curve.findIndex((value, k) => k % 2 === 0 && value >= price);
  return i <= 0 || curve[i] === price ? curve : curve.toSpliced(i, 0, price, leastAt(curve, price));
}

function offerOf(cost: Curve, { power, price }: Plan): Curve {
  const bent = bentAt(cost, price);
  const asked = (own: number): number => Math.max(own, price - UNDERCUT * (price - own));
  const rest = mapPrices(cut(bent, power, Infinity), asked);
  const first = mapPrices(cut(bent, -Infinity, power), (own) => Math.min(own, price));
  return [...first, ...rest];
}

/** What was best on each past day: as a quantity, as a price, and as both. */
function plansFor({ cost, book, cases, priceCap }: Stake): Plan[] {
  const plans = cases.flatMap(([others]): Plan[] => {
    const sale = bestSale(others, cost, book);
    if (!sale) return [];
    const { output, price } = sale;
    const both = { power: output, price };
    // Under contract for more than it makes, it gains from a lower price.
    if (output > mostAt(cost, price)) return [both];
    return [
      { power: Math.min(0, cost[1]), price },
      { power: output / 2, price },
      both,
      { power: output, price: priceCap },
    ];
  });
  return [...new Map(plans.map((plan) => [`${plan.power} ${plan.price}`, plan])).values()];
}

function create(_settings: unknown, _config: unknown, { rules }: Knowledge): Strategy<GeneratorFacts, OwnOrders> {
  const { priceFloor, priceCap } = rules;
  let casesAt: ReturnType<typeof casesFrom>;
  let plans: (Plan | undefined)[] = [];
  let offers: Curve[] = [];

  function choose({ today, interval, expectedDemand, own }: View<GeneratorFacts>): Plan | undefined {
    if (topOf(own.cost) <= 0) return undefined;
    const { cost, book } = inAllAuctions(today, interval, own.cost);
    const stake = { priceFloor, priceCap, cost, book, position: 0, cases: casesAt(interval, expectedDemand) };
    const offer = (plan: Plan): Curve => admit(offerOf(cost, plan), rules);
    return bestOf(stake, plansFor(stake), offer, (_offer, price, output) => price * output);
  }

  return {
    steady: true,
    readsCurves: true,
    memory: {},
    plan(today, memory) {
      casesAt = casesFrom(memoryBefore(memory), today, 'dayAhead', false);
      [plans, offers] = [[], []];
    },
    order(view) {
      const { today, stage, product, interval, truthful } = view;
      if (product !== 'energy') return truthful;
      // It keeps to its plan in real time: buyers would learn to wait for what it released there.
      if (stage === 'day-ahead') plans[interval] = choose(view);
      const plan = plans[interval];
      const { cost } = inAllAuctions(today, interval, truthful);
      const offer = plan ? offerOf(cost, plan) : cost;
      if (stage === 'day-ahead') offers[interval] = admit(offer, rules);
      return offer;
    },
    learn: (review, memory) => noteOrders(memory, review, 'dayAhead', offers),
  };
}

export const bestResponse: StrategyDefinition<unknown, GeneratorFacts> = needsUniformPricing({
  schema,
  create,
});
