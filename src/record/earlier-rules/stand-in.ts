import type { Curve } from '../../market/curve.js';
import type { BlockOrder, Post, TalkStage } from '../../market/messages.js';
import type { AnyStrategy } from '../../authoring/adopt.js';
import { decode, type Entry } from '../log.js';
import { keyOf, type StoredDay } from './record.js';

const POSTS = new Set(['letter', 'propose', 'accept', 'exercise', 'revise-load', 'pay']);

/** What one agent's strategy did on a logged day. */
interface Script {
  readonly orders: Map<string, Curve>;
  /** By stage, interval and round. */
  readonly posts: Map<string, Post[]>;
  talks?: readonly TalkStage[];
  /** The line with its day-ahead energy orders. */
  energy?: Entry;
}

const roundOf = ({ stage, interval, round }: { stage?: unknown; interval?: unknown; round?: unknown }): string =>
  [stage, interval, round].join();

function scriptOf({ result, market, entries }: StoredDay, id: string): Script {
  const agent = market.indexOf.get(id)!;
  const script: Script = { orders: new Map(), posts: new Map() };
  for (const outcome of result.outcomes) script.orders.set(keyOf(outcome), outcome.curves[agent]);
  let notice!: Entry;
  for (const entry of entries) {
    if (entry.from === undefined) notice = entry;
    if (entry.from !== id) continue;
    const sent = decode(entry);
    const product = notice.product as string;
    if (sent.type === 'declare') script.talks = sent.talks;
    if (sent.type === 'orders') {
      sent.curves.forEach((curve, interval) =>
        script.orders.set(keyOf({ stage: 'day-ahead', product, interval }), curve),
      );
      if (product === 'energy') script.energy = entry;
    }
    const round = roundOf(notice as object);
    if (POSTS.has(sent.type)) script.posts.set(round, [...(script.posts.get(round) ?? []), sent as Post]);
  }
  return script;
}

/** Takes the place of a strategy in a file or a command, and answers as the log says that it did. */
export interface StandIn {
  readonly strategy: AnyStrategy;
  /** Takes up a day. */
  follow(stored: StoredDay): void;
  /** Whether it has found out since the day began that its strategy is financial. The day must then be run again. */
  readonly mistaken: boolean;
}

export function createStandIn(id: string): StandIn {
  let script: Script;
  let financial = false;
  let beyondPhysics = false;
  const reach = (curve: Curve): [number, number] => [Math.min(0, curve[1] ?? 0), Math.max(0, curve.at(-1) ?? 0)];
  return {
    follow(stored) {
      script = scriptOf(stored, id);
      financial = beyondPhysics || script.energy?.financial === true;
    },
    get mistaken() {
      return beyondPhysics && !financial;
    },
    strategy: {
      get talks() {
        return script.talks;
      },
      get financial() {
        return financial;
      },
      order(view) {
        const order = script.orders.get(keyOf(view)) ?? [];
        // The log marks a financial strategy only where the day cleared as one problem. Elsewhere its orders give it away.
        const { coupling, unit, standing } = script.energy ?? ({} as Entry);
        if (view.stage === 'day-ahead' && view.product === 'energy' && !coupling && !unit && !standing) {
          const [[low, high], [least, most]] = [reach(order), reach(view.truthful)];
          beyondPhysics ||= low < least - 1e-6 || high > most + 1e-6;
        }
        return order;
      },
      blockOrders: () => (script.energy?.blockOrders ?? []) as BlockOrder[],
      talk: (view) => script.posts.get(roundOf(view)) ?? [],
    },
  };
}
