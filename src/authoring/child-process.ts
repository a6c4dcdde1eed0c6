import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { LIMITS } from '../scenario/limits.js';
import { isRecord } from '../scenario/document/places.js';
import { hurry } from './time-out/watch.js';
import { HURRIED_MS, TICK_MS } from './time-out/watcher.js';

/** How long a process may take to end, or to finish saying why it did. */
const GRACE_MS = 500;

/** Questions to a process and its answers, a JSON line each, one at a time. */
export interface Channel {
  /** Rejects with what the process did instead of answering, such as "gave no answer in 30 seconds". */
  ask(question: object): Promise<Record<string, unknown>>;
  close(): void;
}

const shown = (line: string): string => JSON.stringify(line.length > 200 ? `${line.slice(0, 200)}…` : line);

function parseAnswer(line: string, id: number): Record<string, unknown> {
  let answer: unknown;
  try {
    answer = JSON.parse(line);
  } catch {
    // Reported below, like any other line that is no object.
  }
  if (!isRecord(answer)) {
    throw new Error(`wrote a line that is not a JSON object: ${shown(line)}. Print anything else to standard error`);
  }
  if (answer.id !== id) throw new Error(`answered ${shown(line)}, which lacks the question's "id": ${id}`);
  return answer;
}

/**
 * Gives the function that kills a process group. A shell does that when its input ends, which it also does if this
 * thread or process is killed.
 */
function reaperOf(group: number): () => void {
  const script = 'read line; kill -s KILL -- "-$0"';
  const reaper = spawn('/bin/sh', ['-c', script, String(group)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  reaper.on('error', () => {}).unref();
  return () => reaper.stdin?.destroy();
}

/** Starts a process without a shell. Rejects with the system's error if it cannot be started. */
export async function openChannel(
  [program, ...args]: readonly string[],
  cwd: string,
  seconds: number,
): Promise<Channel> {
  // In a group of its own it does not get the terminal's Ctrl-C, so the day can be finished first.
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { cwd, detached, windowsHide: true });
  // On Windows a child ends with its parent.
  const reap = detached && child.pid !== undefined ? reaperOf(child.pid) : undefined;
  await once(child, 'spawn');

  const lines: string[] = [];
  let partial = '';
  let lastWords = '';
  let fault: string | undefined;
  let ended = false;
  let wake = (): void => {};
  let id = 0;

  function fail(cause: string): void {
    fault ??= cause;
    wake();
  }

  function kill(): void {
    try {
      if (!ended) process.kill(detached ? -child.pid! : child.pid!, 'SIGKILL');
    } catch {
      // It has just ended by itself.
    }
  }

  function noteEnd(status: number | null, signal: string | null): void {
    const said = lastWords.trim().split(/\r?\n/).at(-1);
    fail(`${signal ? `was ended by ${signal}` : `exited with status ${status}`}${said ? `: ${said}` : ''}`);
  }

  child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
    if (fault) return;
    const parts = chunk.split('\n');
    parts[0] = partial + parts[0];
    partial = parts.pop()!;
    for (const line of parts) if (line.trim() !== '') lines.push(line.trim());
    if (partial.length > LIMITS.answerBytes) fail(`wrote a line of more than ${LIMITS.answerBytes / 2 ** 20} MiB`);
    else if (lines.length > 1) fail('wrote more than one line for a question');
    else if (lines.length > 0) wake();
  });
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
    process.stderr.write(chunk);
    lastWords = (lastWords + chunk).slice(-500);
  });
  // A write fails only when the process has gone, and its end says more.
  child.stdin.on('error', () => {});
  // Its output stays open after its end if it has left children of its own.
  child.on('exit', (status, signal) => setTimeout(() => noteEnd(status, signal), GRACE_MS).unref());
  child.on('close', (status, signal) => {
    ended = true;
    reap?.();
    noteEnd(status, signal);
  });

  return {
    async ask(question) {
      child.stdin.write(`${JSON.stringify({ id: ++id, ...question })}\n`);
      const late = `gave no answer in ${seconds} s. It must flush each line; if it needs longer, raise its timeout`;
      let waited = 0;
      const timer = setInterval(() => {
        waited += TICK_MS;
        if (waited >= 1000 * seconds) fail(late);
        else if (waited >= HURRIED_MS && Atomics.load(hurry, 0)) fail('was stopped while it gave no answer');
      }, TICK_MS);
      if (lines.length === 0 && !fault) await new Promise<void>((resolve) => (wake = resolve));
      clearInterval(timer);
      if (lines.length > 0) return parseAnswer(lines.shift()!, id);
      throw new Error(fault);
    },
    close() {
      child.stdin.end();
      if (fault) kill();
      else setTimeout(kill, 4 * GRACE_MS).unref();
    },
  };
}
