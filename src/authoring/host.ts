import type { Channel } from './child-process.js';

/** A program that has started the engine, and whose functions can be strategies. */
export type Host = (name: string) => Channel;

let host: Host | undefined;

export function setHost(given: Host): void {
  host = given;
}

/** Questions to one of the host's functions. Undefined where there is no host. */
export function openFunction(name: string): Channel | undefined {
  return host?.(name);
}
