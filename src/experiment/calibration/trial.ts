import { plant } from '../../agents/generator/strategies/plant.js';
import type { AnyStrategy } from '../../authoring/adopt.js';
import type { DayResult } from '../../clearing/engine.js';
import { systemPrice } from '../../clearing/session.js';
import { bottomOf, topOf } from '../../market/curve.js';
import { recentDemand } from '../../market/forecast/outlook.js';
import type { View } from '../../market/strategy.js';
import { mean, sum } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Fleet } from './fleet.js';
import type { Candidate } from './parameters.js';

/** Exports that must flow are often bid just under the cap, so that they give way before load does. */
const NEAR_CAP = 0.99;

export const isAtCap = (price: number, { settings }: Scenario): boolean => price >= NEAR_CAP * settings.market.priceCap;

/** A day-ahead auction whose real price is known. */
export interface Reading {
  readonly day: number;
  readonly observed: number;
  readonly price: number;
  /** MW sold by each technology, in the fleet's order. */
  readonly sold: readonly number[];
  /** MW that the added neighbours sold, and the net imports that the recorded flows ordered and got. */
  readonly neighbours: number;
  readonly ordered: number;
  readonly flowed: number;
}

export interface Trial {
  readonly readings: readonly Reading[];
  /** By id: a plant's mean available MW, and by day its first MW's mean cost. */
  readonly plants: ReadonlyMap<string, { readonly power: number; readonly costs: ReadonlyMap<number, number> }>;
  /** The mean MW that each recorded flow ordered, by id. */
  readonly meanFlows: ReadonlyMap<string, number>;
  readonly meanVolume: number;
  /** The market's mean MW in its busiest fortnight. */
  readonly peakSeasonDemand: number;
}

/** What the fitted agents saw when they made their orders for one auction. */
export type Views = (id: string) => View<unknown>;

export type Auction = DayResult['outcomes'][number];

export interface TrialPlan {
  readonly days: number;
  readonly fleet: Fleet;
  readonly flows: readonly string[];
  /** Without them, plants bid as the scenario says. */
  readonly bids?: Candidate['bids'];
  /** The id of the added agent. */
  readonly neighbours?: string;
  onAuction?(reading: Reading, auction: Auction, views: Views): void;
  onDay(): Promise<void>;
}

/** The fitted agents' strategies, each keeping today's views. */
function watchedStrategies(plan: TrialPlan, seen: Map<string, View<unknown>[]>): Map<string, AnyStrategy> {
  const strategies = new Map<string, AnyStrategy>();
  function watch(id: string, strategy: AnyStrategy): void {
    const views: View<unknown>[] = [];
    seen.set(id, views);
    strategies.set(id, {
      ...strategy,
      order(view, memory, random) {
        if (view.stage === 'day-ahead' && view.product === 'energy') views[view.interval] = view;
        return strategy.order(view, memory, random);
      },
    });
  }
  for (const [technology, bids] of plan.bids ?? []) {
    const settings = plant.schema.parse({ name: 'plant', ...bids });
    for (const config of plan.fleet.get(technology)!) watch(config.id, plant.create(settings, config));
  }
  if (plan.neighbours) watch(plan.neighbours, { order: (view) => view.truthful });
  return strategies;
}

function auctionsOf({ outcomes }: DayResult): Auction[] {
  return outcomes.filter(({ stage, product, traded }) => stage === 'day-ahead' && product === 'energy' && traded);
}

/** Runs the engine from the first day to the last observed one. */
export async function runTrial(scenario: Scenario, plan: TrialPlan): Promise<Trial> {
  const seen = new Map<string, View<unknown>[]>();
  const simulation = await createSimulation(scenario, { strategies: watchedStrategies(plan, seen) });
  const { market } = simulation;
  const placeOf = (id: string): number => market.indexOf.get(id)!;
  const flows = plan.flows.map((id) => ({ id, place: placeOf(id), total: 0 }));
  const plants = [...plan.fleet.values()]
    .flat()
    .map(({ id }) => ({ id, place: placeOf(id), total: 0, costs: new Map<number, number>() }));
  const technologies = [...plan.fleet.values()].map((all) => all.map(({ id }) => placeOf(id)));
  const readings: Reading[] = [];
  let volume = 0;
  let peak = { days: 0, demand: 0 };
  try {
    while (simulation.days < plan.days) {
      const result = await simulation.step();
      const { index: day } = result.day;
      const observed = scenario.observed!(result.day);
      const auctions = auctionsOf(result).filter(
        (auction) => !Number.isNaN(systemPrice(auction, market) - observed[auction.interval]),
      );
      for (const auction of auctions) {
        const { interval, powers, curves } = auction;
        const orders = flows.map(({ place }) => topOf(curves[place]) + bottomOf(curves[place]));
        const reading = {
          day,
          observed: observed[interval],
          price: systemPrice(auction, market),
          sold: technologies.map((places) => sum(places.map((place) => powers[place]))),
          neighbours: plan.neighbours ? powers[placeOf(plan.neighbours)] : 0,
          ordered: sum(orders),
          flowed: sum(flows.map(({ place }) => powers[place])),
        };
        readings.push(reading);
        flows.forEach((flow, f) => (flow.total += Math.abs(orders[f])));
        volume += auction.volume;
        plan.onAuction?.(reading, auction, (id) => seen.get(id)![interval]);
      }
      for (const one of plants) {
        const costs = auctions.map(({ basis, curves }) => (basis?.costs ?? curves)[one.place]).filter((c) => c.length);
        one.total += sum(costs.map(topOf));
        if (costs.length > 0) one.costs.set(day, mean(costs.map((cost) => cost[0])));
      }
      if (!plan.bids) {
        const history = simulation.state().engine.history[market.nodeOf[0]];
        const demand = recentDemand(history) ?? 0;
        if (history.length > peak.days || demand > peak.demand) peak = { days: history.length, demand };
      }
      await plan.onDay();
    }
  } finally {
    simulation.close();
  }
  const count = readings.length;
  return {
    readings,
    plants: new Map(plants.map(({ id, total, costs }) => [id, { power: total / count, costs }])),
    meanFlows: new Map(flows.map(({ id, total }) => [id, total / count])),
    meanVolume: volume / count,
    peakSeasonDemand: peak.demand,
  };
}
