import { z } from 'zod';
import { buy, cut } from '../../market/curve.js';
import { quantity } from '../../market/quantity.js';
import { sum } from '../../math/statistics.js';
import type { Desk } from '../kit/desk.js';
import type { AgentKind, Body } from '../kit/kind.js';
import { agentKeys, strategyKey } from '../kit/schema.js';
import { truthful } from '../shared/truthful.js';

const strategies = [truthful('requirement', 'Bids for the reserve that it requires')];

const schema = z
  .strictObject({
    ...agentKeys,
    kind: z.literal('iso'),
    reserveShare: quantity({ min: 0, max: 1 }).prefault(0).describe('Reserve to buy, as a share of expected demand'),
    reservePriceCap: z.number().optional().describe("The most it pays per MW and hour; by default the market's cap"),
    contingencySize: z
      .number()
      .min(0)
      .default(0)
      .describe('A loss of scheduled supply calls reserve if it is above this many MW'),
    reserveCalls: quantity({ min: 0, max: 1 }).prefault(0).describe('A share of reserve that is called in any case'),
    calledEnergy: z
      .enum(['paid', 'prepaid'])
      .default('paid')
      .describe("Whether called energy earns the real-time price, or was covered by the reserve's price"),
    strategy: strategyKey(strategies),
  })
  .describe('The system operator: the other party to every trade, and the buyer of reserve');

type IsoConfig = z.output<typeof schema>;

export interface IsoFacts {
  /** MW of reserve. */
  readonly requirement: number;
}

function isoBody(config: IsoConfig, desk: Desk): Body<IsoFacts> {
  const requirement = (interval: number): number =>
    desk.value(config.reserveShare, interval) * desk.expectedDemand[interval];
  return {
    open: () => (config.reserveShare === 0 ? undefined : { opens: ['reserve'] }),
    trades: (product) => product === 'reserve',
    steady: () => true,
    own: (interval) => ({ requirement: requirement(interval) }),
    truthful: (_stage, product, interval) =>
      product === 'energy' ? [] : buy(requirement(interval), config.reservePriceCap ?? desk.rules.priceCap),
    limit: (_stage, product, _interval, order) => (product === 'energy' ? [] : cut(order, -Infinity, 0)),
    callReserve(interval, losses, held) {
      const lost = sum(losses.filter((loss) => loss > config.contingencySize));
      const share = Math.max(desk.value(config.reserveCalls, interval), held > 0 ? Math.min(1, lost / held) : 0);
      return { share, prepaid: config.calledEnergy === 'prepaid' };
    },
    close: () => ({}),
  };
}

export const iso: AgentKind<IsoConfig, IsoFacts> = { schema, strategies, body: isoBody };
