import { z } from 'zod';
import { bottomOf, type Curve } from '../../../market/curve.js';
import { forecast as priceForecast } from '../../../market/forecast/forecast.js';
import { calmPaths } from '../../../market/forecast/past.js';
import type { Strategy, Today, View } from '../../../market/strategy.js';
import { mean, variance } from '../../../math/statistics.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { bidFor } from './bid.js';

interface Memory {
  /** The latest MW by which its need in real time exceeded what it expected when it bid for demand response. */
  errors?: number[];
}

const ERRORS_KEPT = 7 * 24;
const LEAST_DAYS = 3;

/** How far real time has been cheaper than the day-ahead market, beyond what chance would explain. */
function discountIn({ history, day }: Today): number {
  if (history.length < LEAST_DAYS) return 0;
  const gaps = calmPaths(history, day).gaps.map((path) => mean(path.slice(0, day.count)));
  return Math.max(0, -mean(gaps) - 2 * Math.sqrt(variance(gaps) / (gaps.length - 1)));
}

function buysResponse(config: LseConfig, knowledge: Knowledge): Strategy<LseFacts, Memory> {
  // These last no longer than a day.
  let expected: number[] = [];
  let errors: readonly number[] = [];
  let discount = 0;
  const need = (interval: number): number =>
    knowledge.value(config.load, interval) - knowledge.value(config.wind, interval);

  function responseBid({ today, interval, own, dayAheadPrice, truthful }: View<LseFacts>): Curve {
    expected[interval] = need(interval);
    if (dayAheadPrice === null) return [];
    const short = own.load - own.reduction - own.wind + knowledge.position('energy', interval);
    const prices = priceForecast(today);
    // What it frees is sold back, or not bought, and that lowers the price.
    const price = (reduction: number): number =>
      dayAheadPrice - discount + Math.min(0, prices?.effect(interval, reduction - short) ?? 0);
    // What it cannot sell is saved only if it turns out to be short of it.
    const chance = (reduction: number): number =>
      config.sellsSurplus || errors.length === 0
        ? 1
        : mean(errors.map((error) => +(short + error >= reduction - 1e-9)));
    const saved = (reduction: number): number => Math.min(price(reduction), price(reduction) * chance(reduction));
    return bidFor((reduction) => saved(reduction) - own.tariff, -bottomOf(truthful));
  }

  return {
    memory: {},
    steady: true,
    readsCurves: true,
    plan(today, memory) {
      [expected, errors, discount] = [[], [...(memory.errors ?? [])], discountIn(today)];
    },
    order: (view) => (view.product === 'energy' ? view.truthful : responseBid(view)),
    learn(_review, memory) {
      if (config.sellsSurplus) return;
      memory.errors = [...errors, ...expected.flatMap((power, i) => need(i) - power)].slice(-ERRORS_KEPT);
    },
  };
}

export const forecast: StrategyDefinition<LseConfig, LseFacts> = {
  schema: z
    .strictObject({ name: z.literal('forecast') })
    .describe('Bids for its expected load less its wind, and for demand response where that saves money'),
  create: (_settings, config, knowledge) =>
    knowledge.peers.some(({ kind }) => kind === 'aggregator')
      ? buysResponse(config, knowledge)
      : { steady: true, order: (view) => view.truthful },
};
