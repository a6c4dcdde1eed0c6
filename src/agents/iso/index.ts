import { buy, cut } from '../../market/curve.js';
import type { Product } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { AgentConfig, AgentKind, Body } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { isoKeys, type IsoConfig } from './schema.js';

const strategies = [truthful('requirement', 'Bids for the reserve that it requires')];

export interface IsoFacts {
  /** MW of reserve. */
  readonly requirement: number;
}

function isoBody(config: IsoConfig, knowledge: Knowledge): Body<IsoFacts> {
  const requirement = (interval: number): number => {
    // Nobody has declared tomorrow's load yet, so today's stands in.
    const { expectedDemand } = knowledge;
    return knowledge.value(config.reserveShare, interval) * expectedDemand[interval % expectedDemand.length];
  };
  const named = new Map<Product, IsoConfig['reserves'][number]>(config.reserves.map((one) => [one.name, one]));
  const reserves = config.reserves.map(
    ({ name, direction, minutes, nodes, sustainHours, nonSpinning, standsInFor }) => ({
      name,
      direction,
      minutes,
      nodes,
      sustainHours,
      nonSpinning,
      standsInFor,
    }),
  );
  const opens = config.reserveShare === 0 ? undefined : ['reserve'];
  return {
    open: () => (reserves.length > 0 ? { opens, reserves } : opens && { opens }),
    trades: (product) => product === 'reserve' || named.has(product),
    steady: () => true,
    foresees: knowledge.rules.commitment?.fullLookAhead,
    own: (interval) => ({ requirement: requirement(interval) }),
    truthful(_stage, product, interval) {
      if (product === 'energy') return [];
      const own = named.get(product);
      // Reserve at the cap would be kept at the cost of shedding load.
      const price = own?.shortagePrice ?? config.reservePriceCap ?? knowledge.rules.priceCap / 2;
      return buy(own ? knowledge.value(own.requirement, interval) : requirement(interval), price);
    },
    limit: (_stage, product, _interval, order) => (product === 'energy' ? [] : cut(order, -Infinity, 0)),
    callReserve(interval, losses, held) {
      const lost = sum(losses.filter((loss) => loss > config.contingencySize));
      const share = Math.max(knowledge.value(config.reserveCalls, interval), held > 0 ? Math.min(1, lost / held) : 0);
      return { share, prepaid: config.calledEnergy === 'prepaid' };
    },
    close: () => ({}),
  };
}

export const iso: AgentKind<IsoConfig & AgentConfig, IsoFacts> = {
  schema: isoKeys
    .extend({ strategy: strategyKey(strategies) })
    .describe('The system operator: the other party to every trade, and the buyer of reserve'),
  strategies,
  body: isoBody,
};
