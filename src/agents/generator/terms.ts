import type { Curve } from '../../market/curve.js';
import type { Switching } from '../../market/messages.js';
import type { GeneratorConfig } from './schema.js';

/** How a plant ended yesterday. */
export interface GeneratorState {
  readonly output?: number;
  /** Under commitment: whether it was on, and for how many hours that had been so, if not since before the run. */
  readonly on?: boolean;
  readonly hours?: number;
}

/** Whether being on or off is a decision of its own, apart from its output. */
export function isSwitched(config: GeneratorConfig): boolean {
  const { mustRun, minOutput, startCost, noLoadCost, minUpHours, minDownHours } = config;
  return !mustRun && [minOutput, startCost, noLoadCost, minUpHours, minDownHours].some((value) => value !== 0);
}

export function switchingOf(config: GeneratorConfig, state: GeneratorState, step: number): Switching {
  const { startCost, noLoadCost, minUpHours, minDownHours, fastStart } = config;
  const [minUp, minDown] = [minUpHours, minDownHours].map((hours) => Math.max(1, Math.ceil(hours / step - 1e-9)));
  const on = state.on ?? (state.output === undefined ? undefined : state.output > 0);
  const intervals = state.hours === undefined ? Math.max(minUp, minDown) : Math.floor(state.hours / step + 1e-9);
  const fast = fastStart ?? Math.max(minUpHours, minDownHours) <= 1;
  return { startCost, noLoadCost, minUp, minDown, fast, initial: on === undefined ? undefined : { on, intervals } };
}

/** The ISO can hold a plant to its ramps and minimum times only if it is offered all of it. What is held back goes at the cap. */
export function offeredInFull(order: Curve, available: number, priceCap: number): Curve {
  const top = order.at(-1) ?? 0;
  return top < available ? [...order, priceCap, top, priceCap, available] : order;
}
