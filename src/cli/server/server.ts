import { setHost } from '../../authoring/host.js';
import { InputError, messageOf, RunError } from '../../errors.js';
import { diskFault } from '../../record/disk.js';
import type { Control } from '../../record/run.js';
import { methodOf } from './methods.js';

const PROGRESS_MS = 80;

/** A function to call. If it has `options`, they follow its `args` and it can be watched and stopped. */
interface Call {
  readonly call: number;
  readonly name: string;
  readonly args: readonly unknown[];
  readonly options?: object;
  /** The client's working folder. */
  readonly cwd?: string | null;
}

/** To a question for one of the client's functions. */
interface Answer {
  readonly answer: number;
  readonly value: Record<string, unknown>;
}

export type Inbound = Call | Answer;

export interface Server {
  receive(message: Inbound): void;
  /** Stops the calls under way at their next safe point. */
  stop(): Promise<void>;
}

function describeError(error: unknown): { type: string; message: string } {
  if (error instanceof InputError || error instanceof RunError) return { type: error.name, message: error.message };
  const fault = error instanceof Error && diskFault(error);
  if (fault) return { type: 'RunError', message: `Cannot use ${(error as NodeJS.ErrnoException).path}: ${fault}` };
  return { type: 'EngineError', message: (error instanceof Error && error.stack) || messageOf(error) };
}

export function createServer(send: (message: object) => void): Server {
  const stopping = new AbortController();
  const calls = new Set<Promise<void>>();
  const waiting = new Map<number, (value: Answer['value']) => void>();
  const hungUp = { error: 'it was interrupted' };
  let [channels, questions] = [0, 0];

  setHost((name) => {
    const channel = ++channels;
    return {
      ask: (question) =>
        new Promise((resolve) => {
          if (stopping.signal.aborted) return resolve(hungUp);
          waiting.set(++questions, resolve);
          send({ ask: questions, channel, name, question });
        }),
      close: () => send({ closed: channel }),
    };
  });

  function controlFor(call: number): Control {
    let told = 0;
    return {
      signal: stopping.signal,
      onWarning: (warning) => send({ call, warning }),
      onProgress(done, total) {
        if (done < total && Date.now() - told < PROGRESS_MS) return;
        told = Date.now();
        send({ call, progress: [done, total] });
      },
    };
  }

  async function perform({ call, name, args, options, cwd }: Call): Promise<void> {
    try {
      if (cwd) process.chdir(cwd);
      const result = await methodOf(name)(...args, ...(options ? [{ ...options, ...controlFor(call) }] : []));
      send({ call, result: result ?? null });
    } catch (error) {
      send({ call, error: describeError(error) });
    }
  }

  return {
    receive(message) {
      if ('answer' in message) {
        waiting.get(message.answer)?.(message.value);
        waiting.delete(message.answer);
        return;
      }
      const call = perform(message).then(() => void calls.delete(call));
      calls.add(call);
    },
    async stop() {
      stopping.abort();
      for (const resolve of waiting.values()) resolve(hungUp);
      await Promise.all(calls);
    },
  };
}
