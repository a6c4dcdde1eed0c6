import type { Control } from '../record/run.js';
import { note, warn } from './output.js';

const WIDTH = 30;

/** A progress bar on a terminal, warnings, and a clean stop on Ctrl-C. */
export function terminalControl(unit = 'days'): Required<Control> {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    // Once only: a second signal ends the process at once.
    process.once(signal, () => {
      note('Stopping at the next safe point. Press Ctrl-C again to stop at once.');
      stop.abort();
    });
  }
  let drawn = 0;
  return {
    signal: stop.signal,
    onWarning: warn,
    onProgress(done, total) {
      if (!process.stderr.isTTY || (done < total && Date.now() - drawn < 80)) return;
      drawn = Date.now();
      const filled = Math.round((WIDTH * done) / Math.max(1, total));
      process.stderr.write(
        done < total ? `\r[${'#'.repeat(filled).padEnd(WIDTH, '.')}] ${done}/${total} ${unit}\x1b[K` : '\r\x1b[K',
      );
    },
  };
}
