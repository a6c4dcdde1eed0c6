import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { z } from 'zod';
import type { ExternalChoice } from '../agents/kit/schema.js';
import { InputError, messageOf, RunError } from '../errors.js';
import { forecast } from '../market/forecast/forecast.js';
import type { BlockOrder, Post } from '../market/messages.js';
import type { Order, Strategy } from '../market/strategy.js';
import type { Strategist } from '../scenario/firms.js';
import { isCode, isFile } from '../scenario/inputs/code.js';
import type { Source } from '../scenario/document/document.js';
import { openChannel, type Channel } from './child-process.js';
import { checkFirmTraits, membersIn, traits, type External } from './adopt.js';

/** Raised only by a change that could break a program written for the last one. */
const PROTOCOL = 1;

type CommandChoice = Extract<ExternalChoice, { command: unknown }>;

const greeting = z.object({
  protocol: z.literal(PROTOCOL, `must be ${PROTOCOL}`),
  ...traits,
  blockOrders: z.boolean().optional(),
});
const acknowledgement = z.object({});
const ordered = z.object({ order: z.array(z.unknown()), prefer: z.array(z.number()).optional() });
const orderedByFirm = ordered.extend({ order: z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())]) });
const blocked = z.object({ blockOrders: z.array(z.unknown()).default([]) });
const talked = z.object({ posts: z.array(z.looseObject({ type: z.string() })).default([]) });
const reviewed = z.object({ memory: traits.memory.unwrap().optional() });

async function start({ command, timeout }: CommandChoice, source: Source, where: string): Promise<Channel> {
  // Files are named by their place now, which for a stored run is in its folder.
  const words = command.map((word) => (isFile(source.locate(word)) ? source.locate(word) : word));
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

/** A strategy that asks a process. Its memory goes out at each day's start and comes back at the end. */
export async function startCommand(
  choice: CommandChoice,
  { id, kind }: Strategist,
  source: Source,
  where: string,
): Promise<External> {
  const channel = await start(choice, source, where);

  async function ask<T>(type: string, question: object, schema: z.ZodType<T>): Promise<T> {
    const fault = (what: string): Error => new Error(`its command \`${choice.command.join(' ')}\` ${what}`);
    const answer = await channel.ask({ type, ...question }).catch((error: unknown) => {
      throw fault(messageOf(error));
    });
    if (answer.error !== undefined && answer.error !== null) throw fault(`reported: ${String(answer.error)}`);
    const { data, error } = schema.safeParse(answer);
    if (!error) return data;
    const [{ path, message }] = error.issues;
    throw fault(`answered "${type}" with a wrong "${path.join('.')}": ${message}`);
  }

  const hello = { protocol: PROTOCOL, agent: id, kind, settings: choice.settings ?? {} };
  const { memory, talks, steady, financial, readsCurves, blockOrders } = await ask('start', hello, greeting)
    .then((said) => (kind === 'firm' ? checkFirmTraits(said, where) : said))
    .catch((error: unknown) => {
      channel.close();
      if (error instanceof InputError) throw error;
      throw new RunError(`${kind === 'firm' ? 'Firm' : 'Agent'} "${id}" failed to start: ${messageOf(error)}`);
    });

  const strategy: Strategy<{ prefer?(powers: readonly number[]): void }, { kept: object }> = {
    memory: { kept: memory },
    talks,
    steady,
    financial,
    readsCurves,
    async plan(today, { kept }, random) {
      const prices = { dayAhead: forecast(today), realTime: forecast(today, 'real-time') };
      const seed = Math.floor(random.uniform() * 2 ** 31);
      await ask('plan', { today, forecast: prices, memory: kept, seed }, acknowledgement);
    },
    async order(view) {
      const agents = membersIn(view)?.map((agent) => ({ ...agent, today: undefined }));
      const sent = { ...view, today: undefined, own: agents ? { ...view.own, agents } : view.own };
      const { order, prefer } = await ask('order', { view: sent }, kind === 'firm' ? orderedByFirm : ordered);
      if (prefer) view.own.prefer?.(prefer);
      return order as Order;
    },
    blockOrders: blockOrders
      ? async () => (await ask('block-orders', {}, blocked)).blockOrders as BlockOrder[]
      : undefined,
    talk:
      talks && (async (view) => (await ask('talk', { view: { ...view, today: undefined } }, talked)).posts as Post[]),
    async learn(review, held) {
      const answer = await ask('learn', { review: { ...review, today: undefined } }, reviewed);
      if (answer.memory) held.kept = answer.memory;
    },
  };
  return { strategy, close: channel.close };
}
