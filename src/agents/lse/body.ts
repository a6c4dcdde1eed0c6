import { addCurves, admit, buy, confine, cut, leastAt, sell, type Curve } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import type { Desk } from '../kit/knowledge.js';
import type { Body } from '../kit/kind.js';
import { balancingOf } from './balancing.js';
import type { LseConfig } from './schema.js';

export interface LseFacts {
  /** MW, as far as is known. */
  readonly load: number;
  readonly wind: number;
  /** MW of demand response bought or called for the interval. */
  readonly reduction: number;
  readonly tariff: number;
}

export function lseBody(config: LseConfig, desk: Desk): Body<LseFacts> {
  const hasSellers = desk.peers.some((peer) => peer.kind === 'aggregator');
  const balancing = balancingOf(config, desk);

  function own(interval: number): LseFacts {
    return {
      load: desk.value(config.load, interval) + balancing.metered(interval),
      wind: desk.value(config.wind, interval),
      reduction: 0 - desk.position('demand-response', interval) - desk.exercised('demand-response', interval),
      tariff: desk.value(config.tariff, interval),
    };
  }

  const remaining = ({ load, reduction }: LseFacts): number => Math.max(0, load - reduction);

  function need(interval: number): Curve {
    const facts = own(interval);
    return admit(addCurves(buy(remaining(facts), desk.rules.priceCap), sell(facts.wind, 0)), desk.rules);
  }

  /** A MW not consumed saves the energy price, taken to be the day-ahead one, and loses the tariff. */
  function responseBid(interval: number): Curve {
    const facts = own(interval);
    const price = desk.dayAhead.prices[interval];
    return price === null ? [] : buy(remaining(facts), price - facts.tariff);
  }

  return {
    open: () => ({
      load: desk.today.day.times.map((_, interval) => desk.value(config.load, interval)),
      opens: hasSellers ? ['demand-response'] : undefined,
    }),
    steady: () => config.sellsSurplus,
    foresees: true,
    talked: balancing.talked,
    reducible: (interval) => ({ load: Math.max(0, own(interval).load) }),
    delivered: balancing.delivered,
    own,
    truthful: (_stage, product, interval) => (product === 'energy' ? need(interval) : responseBid(interval)),
    limit(stage, product, interval, order) {
      if (product !== 'energy') return cut(order, -remaining(own(interval)), 0);
      const wanted = stage === 'real-time' ? need(interval) : cut(order, -Infinity, desk.value(config.wind, interval));
      return config.sellsSurplus ? wanted : confine(wanted, -Infinity, desk.position('energy', interval), desk.rules);
    },
    // If it may not sell, it takes all that it has bought.
    expected: (orders, truthful) =>
      config.sellsSurplus
        ? truthful
        : truthful.map((curve, i) =>
            confine(curve, -Infinity, Math.min(0, leastAt(orders[i], desk.rules.priceCap)), desk.rules),
          ),
    close() {
      const { count, hours } = desk.today.day;
      let [revenue, served, unserved] = [0, 0, 0];
      for (let interval = 0; interval < count; interval++) {
        const facts = own(interval);
        const missing = remaining(facts) - facts.wind + desk.position('energy', interval);
        const delivered = remaining(facts) - (missing > NEGLIGIBLE ? missing : 0);
        revenue += delivered * hours * facts.tariff;
        served += delivered * hours;
        unserved += (remaining(facts) - delivered) * hours;
      }
      return { revenue, served, unserved, ...balancing.close() };
    },
  };
}
