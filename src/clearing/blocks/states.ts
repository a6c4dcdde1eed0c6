import type { Report } from '../../market/messages.js';
import type { Session } from '../session.js';

/** Adds to the agents' reports the blocks that were accepted, since a position does not show which of several it holds. */
export function withBlockStates({ energy, day }: Session, reports: Report[]): Report[] {
  for (const { agent, place, powers, price, share } of energy['day-ahead'][0].basis!.blocks) {
    if (place === undefined) continue;
    const name = `block-${place + 1}`;
    const states = {
      [`${name}-power`]: powers.slice(0, day.count),
      [`${name}-share`]: day.times.map(() => share!),
      [`${name}-price`]: day.times.map(() => price),
    };
    reports[agent] = { ...reports[agent], states: { ...reports[agent].states, ...states } };
  }
  return reports;
}
