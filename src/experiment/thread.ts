// The entry point of the pool's threads.
import { Console } from 'node:console';
import type { MessagePort } from 'node:worker_threads';
import { setWatcher } from '../authoring/time-out/watch.js';
import * as jobs from './perform.js';

// What a strategy prints must not get into a command's result.
globalThis.console = new Console(process.stderr);

/** Through `port` the pool keeps the time of the strategies in files. */
function watched<Task, Result>(job: (task: Task) => Result): (given: { task: Task; port?: MessagePort }) => Result {
  return ({ task, port }) => {
    setWatcher(port);
    return job(task);
  };
}

export const perform = watched(jobs.perform);
export const play = watched(jobs.play);
