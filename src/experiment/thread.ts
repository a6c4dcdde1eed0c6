// The entry point of the pool's threads.
import { Console } from 'node:console';

// What a strategy prints must not get into a command's result.
globalThis.console = new Console(process.stderr);

export { perform as default, play } from './perform.js';
