// Finds the scales of a scenario from its first day, with every agent truthful. They then hold for any seed and length.
import type { AnyStrategy } from '../../authoring/adopt.js';
import { isSteered, roleOf } from '../../authoring/policy/roles.js';
import { bottomOf, topOf } from '../../market/curve.js';
import type { Scenario } from '../../scenario/load.js';
import { createSimulation } from '../../simulation/simulation.js';

export interface Survey {
  readonly prices: [low: number, high: number];
  readonly demand: number;
  /** In MW, for each agent that was asked for an order of the product that it would be steered in. */
  readonly sizes: ReadonlyMap<string, number>;
}

/** The kinds whose offers are costs. A store's follow from prices, and a load's from the cap. */
const SUPPLIERS = ['generator', 'grid', 'aggregator'];

/** The least of 1, 2, 5, 10, 20 and so on that is enough, so that a small change to a scenario seldom moves a scale. */
function roundUp(value: number, otherwise: number): number {
  if (!(value > 1e-9)) return otherwise;
  const exponent = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((round) => round >= value)!;
}

export async function survey(scenario: Scenario): Promise<Survey> {
  const { priceFloor, priceCap } = scenario.settings.market;
  const sizes = new Map<string, number>();
  let [cheapest, dearest, demand] = [0, 0, 0];
  const probes = scenario.agents.map(({ id, kind, ...keys }): [string, AnyStrategy] => {
    const role = roleOf(kind);
    // A plant may be out, or in the dark, on the first day.
    const { capacity } = keys as { capacity?: unknown };
    const order: AnyStrategy['order'] = (view) => {
      const { truthful, stage, product } = view;
      demand = Math.max(demand, view.expectedDemand);
      if (!isSteered(role, product) || stage === 'real-time') return truthful;
      const extent = Math.max(topOf(truthful), -bottomOf(truthful));
      const stated = typeof capacity === 'number' ? capacity : 0;
      sizes.set(id, Math.max(sizes.get(id) ?? stated, role.offer?.(view) ?? 0, role.bid?.(view) ?? extent));
      for (let i = 0; SUPPLIERS.includes(kind) && i < truthful.length; i += 2) {
        if (truthful[i] <= priceFloor || truthful[i] >= priceCap) continue;
        [cheapest, dearest] = [Math.min(cheapest, truthful[i]), Math.max(dearest, truthful[i])];
      }
      return truthful;
    };
    return [id, { order }];
  });
  const alone = { ...scenario, settings: { ...scenario.settings, firms: [] } };
  await (await createSimulation(alone, { strategies: new Map(probes) })).step();
  const low = Math.max(priceFloor, 0 - roundUp(-2 * cheapest, 0));
  const high = Math.min(priceCap, roundUp(2 * dearest, 100));
  return {
    prices: low < high ? [low, high] : [priceFloor, priceCap],
    demand: roundUp(demand, 1),
    sizes: new Map([...sizes].map(([id, size]) => [id, roundUp(size, 1)])),
  };
}
