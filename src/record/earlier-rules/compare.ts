import type { DayResult } from '../../clearing/engine.js';
import { priceAt, type Market } from '../../clearing/session.js';
import { RunError } from '../../errors.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { readCheckpoint, type RunFolder } from '../folder.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Simulation } from '../../simulation/state.js';
import type { Scenario } from '../../scenario/load.js';
import type { StoredDay } from './record.js';
import { createStandIn, type StandIn } from './stand-in.js';

/** By interval: each price, position and net receipt under its name. A price that did not form is absent. */
function numbersOf({ day, outcomes, ledger }: DayResult, { ids, nodes }: Market): Map<string, number>[] {
  const all = day.times.map(() => new Map<string, number>());
  for (const outcome of outcomes) {
    const { stage, product, interval, prices, traded, powers } = outcome;
    // What is recorded besides the auctions differs between releases, and shows in the payments.
    if (prices.length === 0) continue;
    (product === 'energy' ? nodes : nodes.slice(0, 1)).forEach((name, node) => {
      const where = product === 'energy' && nodes.length > 1 ? ` at "${name}"` : '';
      const price = traded ? priceAt(outcome, node) : NaN;
      if (!Number.isNaN(price)) all[interval].set(`the ${stage} ${product} price${where}`, price);
    });
    powers.forEach((power, agent) => all[interval].set(`the ${stage} ${product} position of "${ids[agent]}"`, power));
  }
  for (const { interval, payer, payee, amount } of ledger.payments()) {
    for (const [agent, gain] of [
      [payer, -amount],
      [payee, amount],
    ]) {
      const name = `the net receipt of "${ids[agent]}"`;
      all[interval].set(name, (all[interval].get(name) ?? 0) + gain);
    }
  }
  return all;
}

/** Where two results first differ by more than a solver's rounding. */
function firstChange({ result, market }: StoredDay, today: DayResult): string | undefined {
  const [before, after] = [numbersOf(result, market), numbersOf(today, market)];
  const shown = (value: number): string | number => (Number.isNaN(value) ? 'none' : Number(value.toPrecision(8)));
  for (const [interval, time] of result.day.times.entries()) {
    for (const name of new Set([...before[interval].keys(), ...after[interval].keys()])) {
      const absent = /^the \S+ \S+ price/.test(name) ? NaN : 0;
      const [was, is] = [before, after].map((numbers) => numbers[interval].get(name) ?? absent);
      const slack = (name.startsWith('the net') ? 5e-3 : 1e-4) + 1e-6 * Math.abs(was);
      if (!(Math.abs(was - is) <= slack))
        return `at ${time}, where ${name} was ${shown(was)} and would be ${shown(is)}`;
    }
  }
  return undefined;
}

/**
 * Runs an earlier release's days under today's rules, one after another. Built-in strategies are the package's own code,
 * and run as they are. Unless `rerun`, the log stands in for the others.
 */
export function compareWithToday(
  run: RunFolder,
  rerun: boolean,
): { firstChange(stored: StoredDay): Promise<string | undefined>; close(): void } {
  let simulation: Simulation | undefined;
  let lastScenario: Scenario | undefined;
  let standIns: [id: string, StandIn][] = [];

  async function step(stored: StoredDay): Promise<DayResult | RunError> {
    const { index } = stored.result.day;
    const scenario = scenarioOn(run.scenario, index);
    const changed = scenario !== lastScenario;
    if (changed && !rerun)
      standIns = scenario.agents.flatMap(({ id, strategy }) => ('name' in strategy ? [] : [[id, createStandIn(id)]]));
    lastScenario = scenario;
    const again = standIns.some(([, standIn]) => standIn.mistaken);
    for (const [, standIn] of standIns) standIn.follow(stored);
    if (changed || again) {
      simulation?.close();
      const strategies = new Map(standIns.map(([id, { strategy }]) => [id, strategy]));
      const state = index > 0 ? readCheckpoint(run, index - 1) : undefined;
      simulation = await createSimulation(run.scenario, { state, strategies });
    }
    const result = await simulation!.step().catch((error: unknown) => {
      if (error instanceof RunError) return error;
      throw error;
    });
    return standIns.some(([, standIn]) => standIn.mistaken) ? step(stored) : result;
  }

  return {
    async firstChange(stored) {
      const today = await step(stored);
      if (!(today instanceof RunError)) return firstChange(stored, today);
      return `on ${stored.result.day.date}, where the run would stop (${today.message})`;
    },
    close: () => simulation?.close(),
  };
}
