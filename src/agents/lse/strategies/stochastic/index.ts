import { current } from 'immer';
import { InputError } from '../../../../errors.js';
import type { Contract } from '../../../../market/contracts.js';
import { buy, type Curve } from '../../../../market/curve.js';
import type { Post } from '../../../../market/messages.js';
import { NEGLIGIBLE } from '../../../../market/rules.js';
import type { Strategy, View } from '../../../../market/strategy.js';
import { sum } from '../../../../math/statistics.js';
import { exercise } from '../../../../theory/demand-response-options/option.js';
import { marginalCost, type Expectation } from '../../../../theory/demand-response-options/prospect.js';
import { NO_SUPPLY } from '../../../../theory/demand-response-options/spot.js';
import type { Desk } from '../../../kit/desk.js';
import type { StrategyDefinition } from '../../../kit/kind.js';
import { auctioneerAmong, OPTION } from '../../../shared/option-talks.js';
import type { LseFacts } from '../../body.js';
import type { LseConfig } from '../../schema.js';
import { bidFor } from './bid.js';
import { buyOptions } from './contracting.js';
import { learntSupply } from './experience.js';
import { Planner, type Memory } from './planner.js';
import { schema, type Settings } from './schema.js';

const volumeOf = (options: readonly Contract[]): number => sum(options.map(({ power }) => power[1]));

function create(settings: Settings, config: LseConfig, desk: Desk): Strategy<LseFacts, Memory> {
  const auctioneer = auctioneerAmong(desk.peers);
  const { design = auctioneer ? 'options' : 'spot' } = settings;
  const buysOptions = design === 'options' || design === 'symmetric-options';
  if (buysOptions && !auctioneer) {
    throw new InputError(
      `strategy.design is ${design}, but no one sells options. Give an aggregator strategy: options`,
    );
  }
  const planner = new Planner(settings, config, desk);
  let supply = NO_SUPPLY;

  function held(interval: number): Contract[] {
    return desk.contracts.filter(({ type, window }) => type === OPTION && window[0] === interval);
  }

  function dayAheadOrder({ interval, truthful, today }: View<LseFacts>): Curve {
    const plan = planner.plans.at(interval);
    const options = held(interval);
    const total = options[0]?.details?.total;
    if (total !== undefined) return buy(Math.max(0, total - volumeOf(options)), today.priceCap);
    if (!plan || config.sellsSurplus) return truthful;
    const recourse = options.length > 0 ? { strike: options[0].strike, volume: volumeOf(options) } : supply;
    // Learnt real-time prices rise with the day-ahead price, so a higher one is no reason to buy less.
    return settings.beliefs ? plan.bid(recourse) : buy(plan.purchase(recourse), today.priceCap);
  }

  /** What it expects now that the information state has come, and the load that its purchase leaves open. */
  function outlook(interval: number): { state: Expectation; load: number; gap: number; tariff: number } {
    const latest = planner.latest(interval);
    return {
      state: planner.plans[interval].expectation(latest, desk.dayAhead.prices[interval]),
      load: latest.load,
      gap: latest.load + desk.position('energy', interval),
      tariff: desk.value(config.tariff, interval),
    };
  }

  function responseBid({ interval, truthful }: View<LseFacts>): Curve {
    if (design !== 'spot') return [];
    if (planner.plans.length === 0) return config.sellsSurplus ? truthful : [];
    const { state, load, gap, tariff } = outlook(interval);
    return bidFor((reduction) => marginalCost(state, gap - reduction) - tariff, load);
  }

  /** All its options for an interval have one strike, and are called in proportion. */
  function exercises(interval: number): Post[] {
    const options = held(interval);
    if (options.length === 0) return [];
    const { state, load, gap, tariff } = outlook(interval);
    const volume = volumeOf(options);
    const called = exercise(state, options[0].strike + tariff, gap, Math.min(volume, load));
    if (called <= NEGLIGIBLE) return [];
    return options.map(({ id, power }) => ({ type: 'exercise', contract: id, power: power[1] * (called / volume) }));
  }

  return {
    memory: { seen: [], trades: [] },
    talks: buysOptions ? ['contracting', 'intermediate'] : ['intermediate'],
    plan(_today, memory) {
      const { seen, trades } = current(memory);
      planner.open(seen);
      supply = learntSupply(trades);
    },
    talk(view) {
      if (view.stage === 'contracting') {
        return buysOptions && planner.hasPrices ? buyOptions(view, planner.plans, auctioneer!, settings.strike) : [];
      }
      if (view.stage !== 'intermediate' || view.round > 0) return [];
      planner.noteIntermediate(view.interval);
      return exercises(view.interval);
    },
    order(view) {
      if (view.product !== 'energy') return responseBid(view);
      if (view.stage === 'day-ahead') return dayAheadOrder(view);
      // What cannot be sold again is best bought once the wind is known. Its physics keeps what it has bought.
      return config.sellsSurplus ? view.truthful : [];
    },
    learn: (review, memory) => void Object.assign(memory, planner.learn(review, current(memory))),
  };
}

export const stochastic: StrategyDefinition<LseConfig, LseFacts, Settings> = { schema, create };
