import { Worker } from 'node:worker_threads';
import { hurry, isWatching } from '../authoring/time-out/watch.js';
import { isSolverLoaded } from '../math/solver.js';
import type { Control } from '../record/run.js';
import { optimiseSoon } from './compiler.js';
import { note, warn } from './output.js';

const WIDTH = 30;

/** Work with no more days or runs than this ends before early optimising would pay. */
const FEW = 30;
const STOPPING = 'Stopping at the next safe point. Press Ctrl-C again to stop at once.';

/** A command that ends sooner is not worth a thread. */
const LONG_MS = 1000;

/** Nor is one that comes to a safe point this often, with no solver in which it might stay. */
const PROMPT_MS = 250;

// A signal's handler cannot run while the main thread is in a solver or a strategy's loop, and threads get no signals.
// But one may run a script that Ctrl-C breaks. After that Node lets the next Ctrl-C end the process.
const LISTENER = `
  const { parentPort, workerData: { hurry, text } } = require('node:worker_threads');
  try {
    const forEver = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';
    require('node:vm').runInThisContext(forEver, { breakOnSigint: true });
  } catch {
    Atomics.store(hurry, 0, 1);
    parentPort.postMessage('stop');
    require('node:fs').writeSync(2, text);
  }`;

function listenApart(onPress: () => void): Worker {
  const workerData = { hurry, text: `${process.stderr.isTTY ? '\r\x1b[K' : ''}${STOPPING}\n` };
  const thread = new Worker(LISTENER, { eval: true, execArgv: [], workerData });
  // Without the thread, the main one's handler still works.
  thread
    .on('error', () => {})
    .on('message', onPress)
    .unref();
  return thread;
}

/** The first Ctrl-C stops at a safe point, and the second at once. */
export function stopOnSignals(stop: AbortController): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      note(STOPPING);
      Atomics.store(hurry, 0, 1);
      stop.abort();
    });
  }
}

/** A progress bar on a terminal, warnings, and a clean stop on Ctrl-C. */
export function terminalControl(unit = 'days'): Required<Control> {
  const stop = new AbortController();
  let last: number | undefined;
  let listener: Worker | undefined;
  let drawn = 0;
  return {
    signal: stop.signal,
    onWarning: warn,
    onProgress(done, total) {
      // While inputs are loaded there is nothing to finish, so a signal ends the process at once.
      if (last === undefined) stopOnSignals(stop);
      if (last === undefined && total - done > FEW) optimiseSoon();
      const now = performance.now();
      const mayStall = now > LONG_MS && (isSolverLoaded() || now - (last ?? now) > PROMPT_MS);
      last = now;
      if (done < total && !stop.signal.aborted && (isWatching() || mayStall))
        listener ??= listenApart(() => stop.abort());
      if (!process.stderr.isTTY || (done < total && Date.now() - drawn < 80)) return;
      drawn = Date.now();
      const filled = Math.round((WIDTH * done) / Math.max(1, total));
      process.stderr.write(
        done < total ? `\r[${'#'.repeat(filled).padEnd(WIDTH, '.')}] ${done}/${total} ${unit}\x1b[K` : '\r\x1b[K',
      );
    },
  };
}
