import type { Curve } from '../../market/curve.js';
import type { Desk } from '../kit/knowledge.js';
import type { GeneratorConfig } from './schema.js';

function isOut({ outages }: GeneratorConfig, desk: Desk, interval: number): boolean {
  return outages !== undefined && desk.value(outages, interval) > 0;
}

/** The MW that can run in an interval, as far as is known. */
export function availablePower(config: GeneratorConfig, desk: Desk, interval: number): number {
  if (isOut(config, desk, interval)) return 0;
  const available = desk.value(config.capacity, interval) * desk.value(config.availability, interval);
  return available < config.minOutput ? 0 : available;
}

/** Whether it could be on, if only at no output. */
export function isUp(config: GeneratorConfig, desk: Desk, interval: number): boolean {
  return !isOut(config, desk, interval) && availablePower(config, desk, interval) >= config.minOutput;
}

/** Marginal cost against output, from 0, or from a negative minimum, to `top` MW. */
export function costCurve(config: GeneratorConfig, desk: Desk, interval: number, top: number): Curve {
  const bottom = config.minOutput < 0 && !isOut(config, desk, interval) ? config.minOutput : 0;
  if (top <= bottom) return [];
  const { blocks, efficiency } = config;
  const base = desk.value(config.marginalCost, interval);
  const fuel =
    desk.value(config.fuelPrice, interval) + desk.value(config.carbonPrice, interval) * config.emissionFactor;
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
