import type { Curve } from '../../market/curve.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { GeneratorConfig } from './schema.js';
import { lessSupport } from './support.js';

type Values = Pick<Knowledge, 'value'>;

function isOut({ outages }: GeneratorConfig, knowledge: Values, interval: number): boolean {
  return outages !== undefined && knowledge.value(outages, interval) > 0;
}

/** The MW that can run in an interval, as far as is known. */
export function availablePower(config: GeneratorConfig, knowledge: Values, interval: number): number {
  if (isOut(config, knowledge, interval)) return 0;
  const available = knowledge.value(config.capacity, interval) * knowledge.value(config.availability, interval);
  return available < config.minOutput ? 0 : available;
}

/** Whether it could be on, if only at no output. */
export function isUp(config: GeneratorConfig, knowledge: Knowledge, interval: number): boolean {
  return !isOut(config, knowledge, interval) && availablePower(config, knowledge, interval) >= config.minOutput;
}

/** Marginal cost against output, from 0, or from a negative minimum, to `top` MW. */
export function runningCost(config: GeneratorConfig, knowledge: Knowledge, interval: number, top: number): Curve {
  const bottom = config.minOutput < 0 && !isOut(config, knowledge, interval) ? config.minOutput : 0;
  if (top <= bottom) return [];
  const { blocks, efficiency } = config;
  const base = knowledge.value(config.marginalCost, interval);
  const fuel =
    knowledge.value(config.fuelPrice, interval) + knowledge.value(config.carbonPrice, interval) * config.emissionFactor;
  const slope = 2 * config.quadraticCost;
  if (!blocks) {
    const price = fuel / efficiency + base;
    return [price + slope * bottom, bottom, price + slope * top, top];
  }
  const curve: number[] = [];
  for (let i = 0, from = bottom; from < top; i++) {
    const { upTo, heatRate, price: extra } = blocks[i];
    const to = i === blocks.length - 1 ? top : Math.min(top, upTo!);
    const price = (heatRate === undefined ? fuel / efficiency : fuel * heatRate) + base + extra;
    curve.push(price + slope * from, from, price + slope * to, to);
    from = to;
  }
  return curve;
}

/** The same less the support that it expects: the price from which each MW is worth producing. */
export function costCurve(config: GeneratorConfig, knowledge: Knowledge, interval: number, top: number): Curve {
  const cost = runningCost(config, knowledge, interval, top);
  return config.support ? lessSupport(cost, config.support, knowledge, interval) : cost;
}

/** By interval, up to the available power. In a loop of its own this is twice as fast as one interval at a time. */
export function costsToday(config: GeneratorConfig, knowledge: Knowledge): Curve[] {
  const costs = new Array<Curve>(knowledge.day.count);
  for (let t = 0; t < costs.length; t++)
    costs[t] = runningCost(config, knowledge, t, availablePower(config, knowledge, t));
  return costs;
}

/** Units of fuel for an hour at an output. */
export function burnedFuel({ blocks, efficiency }: GeneratorConfig, output: number): number {
  if (!blocks) return Math.max(0, output) / efficiency;
  let fuel = 0;
  for (let i = 0, from = 0; from < output; i++) {
    const to = i === blocks.length - 1 ? output : Math.max(from, Math.min(output, blocks[i].upTo!));
    fuel += (to - from) * (blocks[i].heatRate ?? 1 / efficiency);
    from = to;
  }
  return fuel;
}

/** It burns nothing, and a series says how much it has: wind, sun, a river. */
export function isVariable({ fuelPrice, capacity, availability }: GeneratorConfig): boolean {
  return fuelPrice === 0 && (typeof capacity !== 'number' || typeof availability !== 'number');
}

/** Whether power that it does not sell is lost: it burns no fuel, and follows the weather or runs for nothing. */
export function isCurtailable(config: GeneratorConfig): boolean {
  const { fuelPrice, emissionFactor, capacity, availability, marginalCost, quadraticCost, blocks = [] } = config;
  if (fuelPrice !== 0 || emissionFactor > 0) return false;
  if (typeof capacity !== 'number' || typeof availability !== 'number') return true;
  const dearest = Math.max(0, ...blocks.map(({ price }) => price));
  return typeof marginalCost === 'number' && marginalCost + dearest <= 0 && quadraticCost === 0;
}
