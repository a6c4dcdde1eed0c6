// Node.js 20 optimises code almost as soon as it has run, which took half of a short run's CPU. Later versions wait
// longer themselves. Only the command changes this: a library leaves its host's process alone.
import { setFlagsFromString } from 'node:v8';

const isNode20 = process.versions.v8.startsWith('11.3.');

/** What reads the inputs, and most of the solver, is done with before it would pay. */
export function optimiseLate(): void {
  if (isNode20) setFlagsFromString('--interrupt-budget=700000 --wasm-tiering-budget=100000000');
}

/** For work that goes on: V8's own setting. */
export function optimiseSoon(): void {
  if (isNode20) setFlagsFromString('--interrupt-budget=67584');
}
