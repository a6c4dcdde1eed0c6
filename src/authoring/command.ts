import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { z } from 'zod';
import type { ExternalChoice } from '../agents/kit/schema.js';
import { InputError, messageOf, RunError } from '../errors.js';
import { forecast } from '../market/forecast/forecast.js';
import type { BlockOrder, Post } from '../market/messages.js';
import type { Order, Strategy, Today, View } from '../market/strategy.js';
import type { Strategist } from '../scenario/firms.js';
import { fileNamed, isCode, isFile } from '../scenario/inputs/code.js';
import type { Source } from '../scenario/document/document.js';
import { isRecord } from '../scenario/document/places.js';
import { openChannel, type Channel } from './child-process.js';
import { checkFirmTraits, membersIn, traits, type External } from './adopt.js';
import { openFunction } from './host.js';
import { shade } from './order-helpers.js';
import { trainedStrategy } from './policy/trained.js';

/** Raised only by a change that could break a program written for the last one. */
const PROTOCOL = 1;

type CommandChoice = Extract<ExternalChoice, { command: unknown }>;
type FunctionChoice = Extract<ExternalChoice, { function: unknown }>;

const greeting = z.object({
  protocol: z.literal(PROTOCOL, `must be ${PROTOCOL}`),
  ...traits,
  blockOrders: z.boolean().optional(),
  layout: z.unknown().optional(),
});
const acknowledgement = z.object({});
const acted = z.object({ action: z.unknown() });
const ordered = z.object({
  order: z.union(
    [z.array(z.unknown()), z.looseObject({})],
    'must be a list of [price, power] points, [] for no order, or { markup, withheld }',
  ),
  prefer: z.array(z.number()).optional(),
});
const blocked = z.object({ blockOrders: z.array(z.unknown()).default([]) });
const talked = z.object({ posts: z.array(z.looseObject({ type: z.string() })).default([]) });
const reviewed = z.object({ memory: traits.memory.unwrap().optional() });

async function start({ command, timeout }: CommandChoice, source: Source, where: string): Promise<Channel> {
  // Files are named by their place now, which for a stored run is in its folder.
  const words = command.map((word) => fileNamed(word, source) ?? word);
  const missing = command.find((word, i) => i === 1 && /^[^-\s]\S*$/.test(word) && isCode(word) && !isFile(words[i]));
  if (missing) throw new InputError(`${where}: there is no file ${source.locate(missing)}`);
  const home = source.locate('.');
  try {
    return await openChannel(words, existsSync(home) ? home : tmpdir(), timeout);
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'there is no such program. No shell is used, so give each argument as an entry of its own',
      EACCES: 'it is not executable. Put its interpreter before it',
    };
    const cause = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`${where}: ${JSON.stringify(command[0])} cannot be started: ${cause}`);
  }
}

/** Another language has no `shade`, so it may answer with what that takes. So may a firm, for each of its agents. */
function orderFrom(answer: unknown, view: Pick<View, 'truthful' | 'today'>): Order {
  if (!isRecord(answer)) return answer as Order;
  const members = membersIn(view);
  const isShading = Object.values(answer).some((value) => typeof value === 'number');
  if (!members || isShading) return shade(view, answer);
  const orders = Object.entries(answer).map(([id, one]) => {
    const member = members.find((agent) => agent.id === id);
    return [id, member ? orderFrom(one, member) : one];
  });
  return Object.fromEntries(orders) as Order;
}

/** What has become known since the day's `plan`. */
const newsOf = ({ expectedDemand, expectedVariableOutput, dayAheadPrices, realTimePrices }: Today): Partial<Today> => ({
  expectedDemand,
  expectedVariableOutput,
  dayAheadPrices,
  realTimePrices,
});

/** A strategy that asks another program. Its memory goes out at each day's start and comes back at the end. */
async function converse(
  channel: Channel,
  who: string,
  settings: object,
  { id, kind }: Strategist,
  where: string,
): Promise<External> {
  async function ask<T>(type: string, question: object, schema: z.ZodType<T>): Promise<T> {
    const fault = (what: string): Error => new Error(`its ${who} ${what}`);
    const answer = await channel.ask({ type, ...question }).catch((error: unknown) => {
      throw fault(messageOf(error));
    });
    if (answer.error !== undefined && answer.error !== null) throw fault(`reported: ${String(answer.error)}`);
    const { data, error } = schema.safeParse(answer);
    if (!error) return data;
    const [{ path, message }] = error.issues;
    throw fault(`answered "${type}" with a wrong "${path.join('.')}": ${message}`);
  }

  const hello = { protocol: PROTOCOL, agent: id, kind, settings };
  const greeted = await ask('start', hello, greeting)
    .then((said) => (kind === 'firm' ? checkFirmTraits(said, where) : said))
    .catch((error: unknown) => {
      channel.close();
      if (error instanceof InputError) throw error;
      throw new RunError(`${kind === 'firm' ? 'Firm' : 'Agent'} "${id}" failed to start: ${messageOf(error)}`);
    });
  const { memory, talks, steady, financial, readsCurves, blockOrders, layout } = greeted;

  if (layout !== undefined) {
    const act = async (observation: number[]): Promise<unknown> => (await ask('act', { observation }, acted)).action;
    try {
      return { strategy: trainedStrategy(layout, act, where, kind), close: channel.close };
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  let told: Today | undefined;
  /** A view goes without its `today`, of which only the news is sent. */
  function apart<Given extends { today: Today }>(key: string, given: Given): object {
    const news = given.today === told ? undefined : newsOf(given.today);
    told = given.today;
    return { [key]: { ...given, today: undefined }, news };
  }

  const strategy: Strategy<{ prefer?(powers: readonly number[]): void }, { kept: object }> = {
    memory: { kept: memory },
    talks,
    steady,
    financial,
    readsCurves,
    async plan(today, { kept }, random) {
      const prices = { dayAhead: forecast(today), realTime: forecast(today, 'real-time') };
      const seed = Math.floor(random.uniform() * 2 ** 31);
      told = today;
      await ask('plan', { today, forecast: prices, memory: kept, seed }, acknowledgement);
    },
    async order(view) {
      const agents = membersIn(view)?.map((agent) => ({ ...agent, today: undefined }));
      const sent = agents ? { ...view, own: { ...view.own, agents } } : view;
      const { order, prefer } = await ask('order', apart('view', sent), ordered);
      if (prefer) view.own.prefer?.(prefer);
      return orderFrom(order, view);
    },
    blockOrders: blockOrders
      ? async () => (await ask('block-orders', {}, blocked)).blockOrders as BlockOrder[]
      : undefined,
    talk: talks && (async (view) => (await ask('talk', apart('view', view), talked)).posts as Post[]),
    async learn(review, held) {
      const answer = await ask('learn', apart('review', review), reviewed);
      if (answer.memory) held.kept = answer.memory;
    },
  };
  return { strategy, close: channel.close };
}

export async function startCommand(
  choice: CommandChoice,
  config: Strategist,
  source: Source,
  where: string,
): Promise<External> {
  const channel = await start(choice, source, where);
  return converse(channel, `command \`${choice.command.join(' ')}\``, choice.settings ?? {}, config, where);
}

/** A function of the program that has started the engine. It speaks the commands' protocol. */
export async function startFunction(choice: FunctionChoice, config: Strategist, where: string): Promise<External> {
  const channel = openFunction(choice.function);
  if (!channel) {
    throw new InputError(
      `${where} is the Python function ${choice.function}, which no file holds. Do this from Python, and pass it in \`strategies\``,
    );
  }
  return converse(channel, `function ${choice.function}`, choice.settings ?? {}, config, where);
}
