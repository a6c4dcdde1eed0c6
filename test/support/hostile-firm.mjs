// A firm that orders at random: one curve for its generators, or one for each of some of its agents.
import { drawn } from './hostile.mjs';

export default {
  order({ today, own }, _memory, random) {
    if (random.uniform() < 0.5) return drawn(today, random);
    const chosen = own.agents.filter(() => random.uniform() < 0.7);
    return Object.fromEntries(chosen.map(({ id }) => [id, drawn(today, random)]));
  },
};
