import type { Knowledge } from '../kit/knowledge.js';

/**
 * Whether an agent runs one of some built-in strategies, which say what they believe and do what they agree. The word
 * of any other cannot be checked, so a deal with it must pay whatever it does.
 */
export function isTrusted({ peers }: Knowledge, id: string, ...strategies: string[]): boolean {
  return peers.some((peer) => peer.id === id && peer.strategy !== undefined && strategies.includes(peer.strategy));
}

export function isKind({ peers }: Knowledge, id: string, kind: string): boolean {
  return peers.some((peer) => peer.id === id && peer.kind === kind);
}
