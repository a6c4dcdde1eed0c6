import type { Curve } from '../../market/curve.js';
import type { Desk } from '../kit/desk.js';
import type { GeneratorConfig } from './schema.js';

/** The MW that can run in an interval, as far as is known. */
export function availablePower(config: GeneratorConfig, desk: Desk, interval: number): number {
  if (config.outages && desk.value(config.outages, interval) > 0) return 0;
  const available = desk.value(config.capacity, interval) * desk.value(config.availability, interval);
  return available < config.minOutput ? 0 : available;
}

/** Marginal cost against output, from 0 to `top` MW. */
export function costCurve(config: GeneratorConfig, desk: Desk, interval: number, top: number): Curve {
  if (top <= 0) return [];
  const { blocks, efficiency } = config;
  const base = desk.value(config.marginalCost, interval);
  const fuel =
    desk.value(config.fuelPrice, interval) + desk.value(config.carbonPrice, interval) * config.emissionFactor;
  const slope = 2 * config.quadraticCost;
  if (!blocks) {
    const price = fuel / efficiency + base;
    return [price, 0, price + slope * top, top];
  }
  const curve: number[] = [];
  for (let i = 0, from = 0; from < top; i++) {
    const { upTo, heatRate, price: extra } = blocks[i];
    const to = i === blocks.length - 1 ? top : Math.min(top, upTo!);
    const price = (heatRate === undefined ? fuel / efficiency : fuel * heatRate) + base + extra;
    curve.push(price + slope * from, from, price + slope * to, to);
    from = to;
  }
  return curve;
}
