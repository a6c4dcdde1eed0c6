import { addCurves, admit, buy, confine, cut, leastAt, sell, type Curve } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import type { Knowledge } from '../kit/knowledge.js';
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

interface LseState {
  /** MW, over the run so far. Only an LSE with `balancing` keeps it. */
  readonly worstMismatch: number;
}

export function lseBody(config: LseConfig, knowledge: Knowledge): Body<LseFacts> {
  const hasSellers = knowledge.peers.some((peer) => peer.kind === 'aggregator');
  const balancing = balancingOf(config, knowledge);

  function own(interval: number): LseFacts {
    return {
      load: knowledge.value(config.load, interval) + balancing.metered(interval),
      wind: knowledge.value(config.wind, interval),
      reduction: 0 - knowledge.position('demand-response', interval) - knowledge.exercised('demand-response', interval),
      tariff: knowledge.value(config.tariff, interval),
    };
  }

  const remaining = ({ load, reduction }: LseFacts): number => Math.max(0, load - reduction);

  function need(interval: number): Curve {
    const facts = own(interval);
    return admit(addCurves(buy(remaining(facts), knowledge.rules.priceCap), sell(facts.wind, 0)), knowledge.rules);
  }

  /**
   * A MW not consumed saves the energy price, taken to be the day-ahead one, and loses the tariff. If it may not sell,
   * only the MW that it is short of save anything.
   */
  function responseBid(interval: number): Curve {
    const facts = own(interval);
    const price = knowledge.dayAhead.prices[interval];
    const short = remaining(facts) - facts.wind + knowledge.position('energy', interval);
    const useful = config.sellsSurplus ? remaining(facts) : Math.min(remaining(facts), short);
    return price === null || useful <= NEGLIGIBLE ? [] : buy(useful, price - facts.tariff);
  }

  const body: Body<LseFacts> & { state?: LseState } = {
    open: () => ({
      load: knowledge.today.day.times.map((_, interval) => knowledge.value(config.load, interval)),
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
      const wanted =
        stage === 'real-time' ? need(interval) : cut(order, -Infinity, knowledge.value(config.wind, interval));
      return config.sellsSurplus
        ? wanted
        : confine(wanted, -Infinity, knowledge.position('energy', interval), knowledge.rules);
    },
    // If it may not sell, it takes all that it has bought.
    expected: (orders, truthful) =>
      config.sellsSurplus
        ? truthful
        : truthful.map((curve, i) =>
            confine(curve, -Infinity, Math.min(0, leastAt(orders[i], knowledge.rules.priceCap)), knowledge.rules),
          ),
    close() {
      const { count, hours } = knowledge.today.day;
      let [revenue, served, unserved] = [0, 0, 0];
      for (let interval = 0; interval < count; interval++) {
        const facts = own(interval);
        const missing = remaining(facts) - facts.wind + knowledge.position('energy', interval);
        const delivered = remaining(facts) - (missing > NEGLIGIBLE ? missing : 0);
        revenue += delivered * hours * facts.tariff;
        served += delivered * hours;
        unserved += (remaining(facts) - delivered) * hours;
      }
      const { worstMismatch, ...account } = balancing.close(body.state?.worstMismatch ?? 0);
      if (worstMismatch !== undefined) body.state = { worstMismatch };
      return { revenue, served, unserved, ...account };
    },
  };
  return body;
}
