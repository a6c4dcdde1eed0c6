// The market's laws, in drawn markets that mix all features. CONTRIBUTING.md says how to draw thousands.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sum } from '../src/math/statistics.js';
import { audited, failuresOf, sample } from './support/laws.js';
import {
  certainMarkets,
  emptyHandedMarkets,
  enlargedMarkets,
  hostileStrategy,
  mixedMarkets,
  plays,
  priceTakerMarkets,
  wildMarkets,
  withAgents,
} from './support/mixed-markets.js';
import { root } from './support/needs.js';
import { readCsv } from './support/runs.js';

const SEARCH_STEPS = Number(process.env.LAWS_SEARCH ?? 8);

async function holds(...trial) {
  const failures = await failuresOf(...trial);
  expect(failures.length, `${failures.join('\n\n')}\n\nKinds of failure`).toBe(0);
}

const byAudit = async (scenario) => (await audited(scenario)).breaches;
const agentOf = (scenario, id) => scenario.agents.find((agent) => agent.id === id);
const shed = ({ summary }) => summary.totals.unservedEnergy;
const breachIf = (broken, law, message) => (broken ? [{ law, message }] : []);

async function bySmallError(scenario) {
  const withError = (agent) => {
    const actual = [agent.demand].flat().map((demand) => demand - 0.01);
    return { ...agent, demand: { forecast: agent.demand, actual } };
  };
  const right = await audited(scenario);
  const wrong = await audited(withAgents(scenario, (agent) => (agent.id === 'town' ? withError(agent) : agent)));
  // The error is 0.25 MWh in the longest day. A loop of lines can multiply it by the ratio of their reactances.
  const small = 0.25 * (scenario.network?.lines?.length ? 20 : 1) + 0.02;
  const message = `${shed(right)} MWh are shed, and ${shed(wrong)} if town takes 0.01 MW less than forecast`;
  return [...right.breaches, ...breachIf(Math.abs(shed(wrong) - shed(right)) > small, 'schedule', message)];
}

describe('with built-in strategies', { timeout: 0 }, () => {
  test('every market passes the audit', () => holds('mixed', mixedMarkets, byAudit, { share: 2 }));

  test.each(readdirSync(join(root, 'test/cases/found')))('a market that once broke a law passes it: %s', async (file) =>
    expect(await byAudit(join(root, 'test/cases/found', file))).toEqual([]),
  );

  test('0.01 MW less load than forecast has a small effect on the load that is shed', () =>
    holds('small-error', certainMarkets, bySmallError));

  test('so it has where a store has charged beyond its plan', async () => {
    const file = join(root, 'test/cases/found/store-keeps-unplanned-charge.json');
    expect(await bySmallError(JSON.parse(readFileSync(file, 'utf8')))).toEqual([]);
  });

  test('one more plant or store never raises the load that is shed', () =>
    holds('one-more', enlargedMarkets, async (scenario) => {
      const more = await audited(scenario);
      const fewer = await audited(withAgents(scenario, (agent) => (agent.id === 'extra' ? undefined : agent)));
      const message = `${shed(more)} MWh are shed, but only ${shed(fewer)} without extra`;
      return [...more.breaches, ...breachIf(shed(more) > shed(fewer) + 0.02, 'shedding', message)];
    }));

  test('twins earn the same, and the order of agents in the file changes nothing', () =>
    holds(
      'twins',
      certainMarkets.filter((scenario) => scenario.agents.some(({ id }) => id.endsWith('-twin'))),
      async (scenario) => {
        const { summary, breaches, switched } = await audited(scenario, (folder) => ({
          switched: readCsv(join(folder, 'states.csv')).filter(({ name }) => name === 'committed'),
        }));
        const reversed = await audited({ ...scenario, agents: scenario.agents.toReversed() });
        const twin = scenario.agents.find(({ id }) => id.endsWith('-twin'));
        const first = agentOf(scenario, twin.id.replace('-twin', ''));
        const [one, other] = [first, twin].map(({ id }) => summary.agents[id].market + summary.agents[id].own);
        // Plants that are on or off as a whole cannot always share. The audit compares those that run alike.
        const share = !switched.some(({ agent }) => agent === twin.id);
        const alike = JSON.stringify({ ...twin, id: first.id }) === JSON.stringify(first);
        return [
          ...breaches,
          ...breachIf(alike && share && Math.abs(one - other) > 1, 'equal-treatment', `twins earn ${one} and ${other}`),
          ...breachIf(reversed.summary.digest !== summary.digest, 'equal-treatment', 'the order of agents matters'),
        ];
      },
    ));
});

/** By how much the rogue beats `benchmark`, with what else the audit finds. */
async function gainOf(scenario, benchmark) {
  const { summary, breaches, fair } = await audited(scenario, (folder) => ({ fair: benchmark(scenario, folder) }));
  const { profit } = summary.agents.rogue;
  const message = `rogue earns ${profit}, but honest pay for what it delivers is at most ${fair}`;
  return { gain: profit - fair, breaches: [...breaches, ...breachIf(profit > fair + 0.01, 'gain', message)] };
}

/** Climbs towards the rogue's most gainful orders, changing one choice at a time. */
async function mostGainful(market, benchmark) {
  const playing = ({ financial, blocks, ...orders }) =>
    withAgents(market, (agent) =>
      agent.id === 'rogue' ? { ...agent, strategy: hostileStrategy(financial, { orders, blocks }) } : agent,
    );
  let best;
  for (const [step, drawn] of sample(plays, SEARCH_STEPS, market.seed).entries()) {
    const key = Object.keys(drawn)[step % Object.keys(drawn).length];
    const play = step < SEARCH_STEPS / 2 ? drawn : { ...best.play, [key]: drawn[key] };
    // Orders that stop the run are the worst of all.
    const { gain } = await gainOf(playing(play), benchmark).catch(() => ({ gain: Infinity }));
    if (!best || gain >= best.gain) best = { play, gain };
  }
  return playing(best.play);
}

function cannotGain(name, markets, benchmark) {
  const check = async (scenario) => (await gainOf(scenario, benchmark)).breaches;
  return holds(name, markets, check, { share: 0.25, prepare: (market) => mostGainful(market, benchmark) });
}

/**
 * The grid's price for what the rogue really delivers, less its marginal cost, and the pay for reserve that it keeps.
 * A plant's hours at a loss count as 0, since pay-as-bid and make-whole payments may cover its costs.
 */
function atGridPrices(scenario, folder) {
  const { kind, marginalCost = 0 } = agentOf(scenario, 'rogue');
  const { price, node, importLimit } = agentOf(scenario, 'wide');
  if (node !== agentOf(scenario, 'rogue').node || importLimit !== undefined) return Infinity;
  const prices = [price].flat();
  const margins = readCsv(join(folder, 'dispatch.csv'))
    .filter(({ agent, stage, product }) => agent === 'rogue' && stage === 'real-time' && product === 'energy')
    .map(({ power }, t) => (power * (prices[t % prices.length] - marginalCost) * (scenario.stepMinutes ?? 60)) / 60);
  const got = (wanted) =>
    sum(
      readCsv(join(folder, 'ledger.csv'))
        .filter(({ reason }) => wanted(reason))
        .map(({ payer, payee, amount }) => amount * (Number(payee === 'rogue') - Number(payer === 'rogue'))),
    );
  const reserve = got((reason) => /reserve|spin|backup|footroom/.test(reason) && !reason.endsWith(' cost'));
  // The audit holds a load's share of support and of redispatch to what it really took, and its reserve to the energy behind it.
  if (kind !== 'generator')
    return sum(margins) + got((reason) => ['support cost', 'redispatch cost'].includes(reason)) + Math.max(0, reserve);
  return sum(margins.map((margin) => Math.max(0, margin))) + Math.max(0, reserve);
}

describe('with hostile strategies', { timeout: 0 }, () => {
  test('random orders of any size pass the audit', () => holds('wild', wildMarkets, byAudit, { share: 2 }));

  test('an agent with no capacity gains nothing', () => cannotGain('empty-handed', emptyHandedMarkets, () => 0));

  test('a price taker with right forecasts gets no more than the price for what it delivers', () =>
    cannotGain('price-taker', priceTakerMarkets, atGridPrices));
});
