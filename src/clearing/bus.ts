import { Subject, type Observable } from 'rxjs';
import { InputError, messageOf, RunError } from '../errors.js';
import type { Agent, Inbound, Outbound, Reply } from '../market/messages.js';

/** What the engine puts on record: a message once for all who get it, or a result. */
export interface Notice {
  readonly type: string;
  readonly stage?: string;
  readonly interval?: number;
  readonly from?: undefined;
}

export type Traffic = Notice | Outbound;

/** Where a run has got to, for error messages. */
export interface Moment {
  stage: string;
  time: string;
}

/** Carries messages between the engine and the agents, which are known by their place in id order. */
export interface Bus {
  /** Every notice and every reply, in a fixed order. */
  readonly traffic: Observable<Traffic>;
  readonly moment: Moment;
  publish<Detail extends Notice>(notice: Detail): void;
  /** Delivers a message that takes no reply. */
  tell(agent: number, message: Inbound): void;
  /** Publishes the notice, delivers each agent's message, and hands over the replies in id order. */
  ask<Detail extends Notice>(
    notice: Detail,
    agents: readonly number[],
    message: (agent: number) => Inbound,
    take: (reply: Outbound, agent: number) => void,
  ): Promise<void>;
}

export function createBus(agents: readonly Agent[], ids: readonly string[]): Bus {
  const traffic = new Subject<Traffic>();
  const moment: Moment = { stage: '', time: '' };
  let answer: Reply | Promise<Reply>;
  let failure: Error | undefined;

  function blame(agent: number, error: unknown): Error {
    if (error instanceof RunError) return error;
    const text = `Agent "${ids[agent]}" failed at the ${moment.stage} stage for ${moment.time}: ${messageOf(error)}`;
    return new (error instanceof InputError ? InputError : RunError)(text, { cause: error });
  }

  // A subject per agent: one shared stream with a filter for each is far slower.
  const inboxes = agents.map((agent, index) => {
    const inbox = new Subject<Inbound>();
    inbox.subscribe((message) => {
      // RxJS would report an exception here later and elsewhere, not to the sender.
      try {
        answer = agent.receive(message);
      } catch (error) {
        failure = blame(index, error);
      }
    });
    return inbox;
  });

  function deliver(agent: number, message: Inbound): Reply | Promise<Reply> {
    inboxes[agent].next(message);
    if (failure) throw failure;
    return answer;
  }

  return {
    traffic: traffic.asObservable(),
    moment,
    publish: (notice) => traffic.next(notice),
    tell: (agent, message) => void deliver(agent, message),
    async ask(notice, asked, message, take) {
      traffic.next(notice);
      // All are asked before any is waited for, so that slow strategies think at the same time.
      const replies = asked.map((agent) => {
        const reply = deliver(agent, message(agent));
        return reply instanceof Promise ? reply.catch((error) => blame(agent, error)) : reply;
      });
      for (let i = 0; i < asked.length; i++) {
        const agent = asked[i];
        const pending = replies[i];
        const reply = pending instanceof Promise ? await pending : pending;
        if (reply instanceof Error) throw reply;
        if (reply === undefined) continue;
        for (const sent of 'type' in reply ? [reply] : reply) {
          traffic.next(sent);
          try {
            take(sent, agent);
          } catch (error) {
            throw blame(agent, error);
          }
        }
      }
    },
  };
}
