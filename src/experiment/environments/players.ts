// Who learns in an environment, and what their numbers mean.
import { z } from 'zod';
import { firmOf } from '../../agents/firms/schema.js';
import { layoutKeys, type Layout } from '../../authoring/policy/layout.js';
import { roleOf } from '../../authoring/policy/roles.js';
import { checkFit, checkLayout } from '../../authoring/policy/trained.js';
import { InputError } from '../../errors.js';
import { check } from '../../scenario/document/check.js';
import { sourceOf } from '../../scenario/document/document.js';
import { nearest } from '../../scenario/document/nearest.js';
import type { Scenario } from '../../scenario/load.js';
import { survey } from './survey.js';

const shaping = z.object(layoutKeys).partial();

const optionsSchema = shaping.extend({
  agents: z.array(z.string()).default([]),
  /** Owners. Each is one player, who orders for all its agents and gets all their profits. */
  firms: z.array(z.string()).default([]),
  /** By player: that of an earlier environment, so that a policy trained there sees the same numbers. */
  layouts: z.record(z.string(), z.unknown()).optional(),
  /** The length of an episode, which starts on a random one of the scenario's days. By default it has them all. */
  episodeDays: z.int().min(1).optional(),
  /** The only seeds that episodes get. */
  seeds: z
    .array(z.union([z.number(), z.string()]))
    .min(1)
    .optional(),
});

export type GymSettings = z.input<typeof optionsSchema>;

export const GYM_OPTIONS = optionsSchema.keyof().options;

export function checkSettings(given: GymSettings): z.output<typeof optionsSchema> {
  return check(optionsSchema, sourceOf(given, 'The environment', '.'));
}

export interface Player {
  readonly id: string;
  readonly list: 'agents' | 'firms';
  /** By their place in id order. */
  readonly agents: readonly number[];
  readonly layout: Layout;
}

function named({ agents, settings }: Scenario, list: Player['list'], id: string): Omit<Player, 'layout'> {
  const names = agents.map((agent) => (list === 'agents' ? agent.id : firmOf(agent)));
  const places = names.flatMap((name, place) => (name === id ? [place] : []));
  if (places.length === 0)
    throw new InputError(`"${id}" is none of the scenario's ${list}. Did you mean "${nearest(id, names)}"?`);
  const firm = firmOf(agents[places[0]]);
  if (list === 'agents' && settings.firms.some((one) => one.id === firm)) {
    throw new InputError(`The firm "${firm}" orders for "${id}". Steer the firm, or set firms.${firm} to null`);
  }
  return { id, list, agents: places };
}

/** All players act at one moment, so they must all be asked in the same auction. */
function checkTiming(players: readonly Player[], { stepMinutes }: Scenario['settings']): void {
  const { step } = players[0].layout;
  const members = players.flatMap(({ layout }) => layout.agents);
  const productOf = ({ kind }: { kind: string }): string => roleOf(kind).product ?? 'energy';
  for (const { layout } of players) {
    if (layout.step !== step) throw new InputError('The layouts have different steps, but all players act together');
    if (step === 'day' && layout.periods > 1440 / stepMinutes)
      throw new InputError(`periods is ${layout.periods}, but a day has only ${1440 / stepMinutes} intervals`);
  }
  for (const member of members) {
    const product = productOf(member);
    if (product === 'reserve' && (step === 'interval' || members.length > 1))
      throw new InputError(`"${member.id}" buys reserve before the others order. Steer it alone, with day steps`);
    const other = members.find((one) => productOf(one) !== product);
    if (other && step === 'interval' && product !== 'energy') {
      throw new InputError(
        `"${member.id}" orders ${product} before "${other.id}" orders energy. Steer them with day steps, or apart`,
      );
    }
  }
}

export async function playersOf(scenario: Scenario, settings: z.output<typeof optionsSchema>): Promise<Player[]> {
  const { layouts, step = 'day', periods = 24, segments = 1, dayAhead = true } = settings;
  const chosen = (['agents', 'firms'] as const).flatMap((list) =>
    [...new Set(settings[list])].map((id) => named(scenario, list, id)),
  );
  if (chosen.length === 0) throw new InputError('An environment needs one or more agents or firms to steer');
  const twice = chosen.flatMap(({ agents }) => agents).find((agent, i, all) => all.indexOf(agent) < i);
  if (twice !== undefined) throw new InputError(`"${scenario.agents[twice].id}" is steered alone and with its firm`);
  const shaped = shaping.keyof().options.find((key) => settings[key] !== undefined);
  if (layouts && shaped) throw new InputError(`${shaped} cannot be given with a layout, which already holds it`);
  const unused = step === 'day' ? 'dayAhead' : 'periods';
  if (settings[unused] !== undefined) throw new InputError(`${unused} has no effect with ${step} steps`);
  const { priceFloor, priceCap } = scenario.settings.market;
  if (settings.prices?.some((price) => price < priceFloor || price > priceCap))
    throw new InputError(`prices must lie within market.priceFloor and market.priceCap, ${priceFloor} to ${priceCap}`);

  const { demand, sizes, prices } = await survey(scenario);
  const players = chosen.map((player): Player => {
    const agents = player.agents.map((place) => {
      const { id, kind, node } = scenario.agents[place];
      if (sizes.has(id) || player.list === 'firms') return { id, kind, node, size: sizes.get(id) ?? 1 };
      throw new InputError(`"${id}" cannot be steered, as this market holds no auction of ${roleOf(kind).product}`);
    });
    if (!player.agents.some((place) => sizes.has(scenario.agents[place].id)))
      throw new InputError(`"${player.id}" cannot be steered, as this market holds no auction for its agents`);
    if (!layouts) {
      const layout = { step, periods, segments, prices: settings.prices ?? prices, dayAhead, demand, agents };
      return { ...player, layout: JSON.parse(JSON.stringify(layout)) as Layout };
    }
    if (!Object.hasOwn(layouts, player.id)) throw new InputError(`layouts has none for "${player.id}"`);
    const layout = checkLayout(layouts[player.id], `"${player.id}"`);
    checkFit(
      layout,
      agents.map(({ kind }) => kind),
      `The layout of "${player.id}"`,
    );
    return { ...player, layout };
  });
  checkTiming(players, scenario.settings);
  return players;
}
