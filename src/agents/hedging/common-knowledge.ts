// The paper's traders know each other's costs, demands and risk aversion. Here they tell each other by letter. Each then
// works out which spot prices to expect; the forward and reserve prices are still left to the auctions.
import { InputError } from '../../errors.js';
import type { Post } from '../../market/messages.js';
import { byId } from '../../market/settings/names.js';
import { mean, sum } from '../../math/statistics.js';
import { equilibrium, priceImpact, type Producer } from '../../theory/forward-equilibrium/equilibrium.js';
import { momentsOfStates, type CallMoments } from '../../theory/forward-equilibrium/moments.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { Believer } from './history.js';
import type { Beliefs, MeanVarianceSettings } from './reaction.js';

interface GeneratorProfile extends Producer {
  readonly kind: 'generator';
  readonly reserveShare: number;
  readonly calls: CallMoments;
}

interface RetailerProfile {
  readonly kind: 'retailer';
  readonly riskAversion: number;
  readonly slope: number;
  readonly forwardSlope: number;
  /** Demand less its forecast, in each of the states. */
  readonly surprises: readonly number[];
  readonly intervals: readonly { readonly demand: number; readonly forwardDemand: number; readonly tariff: number }[];
}

export type Profile = GeneratorProfile | RetailerProfile;

interface Expectation extends Beliefs {
  /** The agent's own, in MW. */
  readonly consumption: number;
}

const TOPIC = 'mean-variance-profile';
const NEEDS = 'strategy.beliefs is `equilibrium`, which needs';

export function requireForEquilibrium(holds: boolean, what: string): asserts holds {
  if (!holds) throw new InputError(`${NEEDS} ${what}`);
}

export function statedRiskAversion({ riskAversion }: MeanVarianceSettings): number {
  requireForEquilibrium(riskAversion !== undefined, 'a `riskAversion`');
  return riskAversion;
}

function expectationsOf({ id, today }: Knowledge, profiles: readonly (Profile & { id: string })[]): Expectation[] {
  const generators = profiles.filter((profile) => profile.kind === 'generator');
  const retailers = profiles.filter((profile) => profile.kind === 'retailer');
  const { reserveShare, calls } = generators[0];
  const agreed = (other: GeneratorProfile): boolean =>
    Math.abs(other.reserveShare - reserveShare) +
      Math.abs(other.calls.mean - calls.mean) +
      Math.abs(other.calls.variance - calls.variance) <
    1e-12;
  requireForEquilibrium(generators.every(agreed), 'the same `reserveShare` and `reserveCalls` for all generators');
  const lists = retailers.map(({ surprises }) => surprises);
  const moments = momentsOfStates(lists, (j) => `agents.${retailers[j].id}.strategy.demandStates`);
  const states = lists.reduce((longest, list) => (list.length > longest.length ? list : longest));
  const totals = states.map((_, s) => sum(lists.map((list) => list[s % list.length])));
  const own = retailers.findIndex((retailer) => retailer.id === id);
  const surprises = states.map((_, s) => (own < 0 ? 0 : lists[own][s % lists[own].length]));
  return today.day.times.map((_, i) => {
    const suppliers = retailers.map(({ intervals, ...retailer }, j) => ({
      ...retailer,
      ...intervals[i],
      demand: { ...moments[j], mean: intervals[i].demand },
    }));
    const market = { generators, retailers: suppliers, reserveShare, calls };
    const { expectedSpotPrice, forwardPrice, retailerConsumption, generatorReserves } = equilibrium(market);
    const impact = priceImpact(market);
    const prices = totals.map((total) => expectedSpotPrice + impact * total);
    const reserve = generatorReserves[generators.findIndex((generator) => generator.id === id)];
    return { prices, surprises, forwardPrice, reserve, consumption: retailerConsumption[own] ?? 0 };
  });
}

export function surprisesIn(states: readonly number[]): number[] {
  const centre = mean(states);
  return states.map((state) => state - centre);
}

/** Rational expectations. `respond` gives anything to send once the agent knows its expected consumption. */
export function fromCommonKnowledge(
  knowledge: Knowledge,
  profile: () => Profile,
  respond: (consumption: readonly number[]) => Post[] = () => [],
): Believer {
  const traders = knowledge.peers.filter(({ kind }) => kind !== 'iso');
  const everyone = (id: string): string =>
    `every trader to use \`mean-variance\` with these beliefs, but "${id}" does not`;
  for (const { id, strategy } of traders) requireForEquilibrium(strategy === 'mean-variance', everyone(id));
  for (const side of ['generator', 'retailer']) {
    requireForEquilibrium(
      traders.some(({ kind }) => kind === side),
      `a ${side} in the market`,
    );
  }
  let expectations: Expectation[] = [];
  return {
    hooks: {
      talks: ['contracting'],
      talk({ round, mail }) {
        // It writes to itself too, so that it is called again even if no one else writes.
        if (round === 0) return traders.map(({ id }) => ({ type: 'letter', to: id, topic: TOPIC, body: profile() }));
        const profiles = mail.flatMap((item) =>
          item.type === 'letter' && item.topic === TOPIC ? { ...(item.body as Profile), id: item.from } : [],
        );
        for (const { id } of traders)
          requireForEquilibrium(
            profiles.some((one) => one.id === id),
            everyone(id),
          );
        expectations = expectationsOf(knowledge, profiles.sort(byId));
        return respond(expectations.map(({ consumption }) => consumption));
      },
    },
    about: (interval) => expectations[interval],
  };
}
