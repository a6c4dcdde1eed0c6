import { current } from 'immer';
import { InputError } from '../../../../errors.js';
import { buy, type Curve } from '../../../../market/curve.js';
import { forecast } from '../../../../market/forecast/forecast.js';
import type { Post } from '../../../../market/messages.js';
import { NEGLIGIBLE } from '../../../../market/rules.js';
import type { Strategy, TalkView, View } from '../../../../market/strategy.js';
import { sum } from '../../../../math/statistics.js';
import { exercise } from '../../../../theory/demand-response-options/option.js';
import { marginalCost, type Expectation } from '../../../../theory/demand-response-options/prospect.js';
import { NO_SUPPLY } from '../../../../theory/demand-response-options/spot.js';
import type { Knowledge } from '../../../kit/knowledge.js';
import type { StrategyDefinition } from '../../../kit/kind.js';
import { auctioneerAmong, lettersOn, optionsFor, volumeOf } from '../../../bargaining/option-letters.js';
import { isTrusted } from '../../../bargaining/trust.js';
import type { LseFacts } from '../../body.js';
import type { LseConfig } from '../../schema.js';
import { bidFor } from '../bid.js';
import { buyOptions } from './contracting.js';
import { learntSupply } from './experience.js';
import { Planner, type Memory } from './planner.js';
import { schema, type Settings } from './schema.js';

function create(settings: Settings, config: LseConfig, knowledge: Knowledge): Strategy<LseFacts, Memory> {
  const auctioneer = auctioneerAmong(knowledge.peers);
  const { design = auctioneer ? 'options' : 'spot' } = settings;
  const buysOptions = design === 'options' || design === 'symmetric-options';
  if (buysOptions && !auctioneer) {
    throw new InputError(
      `strategy.design is ${design}, but no one sells options. Give an aggregator strategy: options`,
    );
  }
  const planner = new Planner(settings, config, knowledge);
  let supply = NO_SUPPLY;

  function dayAheadOrder({ interval, truthful, today }: View<LseFacts>): Curve {
    const plan = planner.plans.at(interval);
    const options = optionsFor(knowledge.contracts, interval);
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
      state: planner.plans[interval].expectation(latest, planner.realTimePrice(interval)),
      load: latest.load,
      gap: latest.load + knowledge.position('energy', interval),
      tariff: knowledge.value(config.tariff, interval),
    };
  }

  function responseBid({ interval, truthful, own, today }: View<LseFacts>): Curve {
    if (design !== 'spot') return [];
    if (planner.plans.length === 0) return config.sellsSurplus ? truthful : [];
    const { state, load, gap, tariff } = outlook(interval);
    // Selling back what it frees lowers the price. Stated beliefs take the price as given.
    const prices = config.sellsSurplus && !settings.beliefs ? forecast(today) : undefined;
    const fall = (reduction: number): number => Math.min(0, prices?.effect(interval, reduction - gap + own.wind) ?? 0);
    return bidFor((reduction) => marginalCost(state, gap - reduction) + fall(reduction) - tariff, load);
  }

  /**
   * All its options for an interval have one strike, and are called in proportion. It waits a round for built-in sellers
   * to say what is available. Any other could escape the call that way, and is called as if it had everything.
   */
  function exercises({ mail, contracts, interval, round }: TalkView<LseFacts>): Post[] {
    const options = optionsFor(contracts, interval);
    const trusted = (seller: string): boolean => isTrusted(knowledge, seller, 'options');
    if (options.length === 0 || round !== (options.some(({ seller }) => trusted(seller)) ? 1 : 0)) return [];
    const told = lettersOn(
      'available',
      mail.filter((item) => item.type === 'letter' && trusted(item.from)),
    );
    const available = options.map(
      ({ seller, power }) => power[1] * (told.find(({ peer }) => peer === seller)?.share ?? 1),
    );
    const volume = sum(available);
    const { state, load, gap, tariff } = outlook(interval);
    const called = exercise(state, options[0].strike + tariff, gap, Math.min(volume, load));
    if (called <= NEGLIGIBLE) return [];
    return options.map(({ id }, n) => ({ type: 'exercise', contract: id, power: available[n] * (called / volume) }));
  }

  return {
    memory: { seen: [], trades: [] },
    readsCurves: design === 'spot' && config.sellsSurplus && !settings.beliefs,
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
      if (view.stage !== 'intermediate') return [];
      planner.noteIntermediate(view.interval);
      return exercises(view);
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
