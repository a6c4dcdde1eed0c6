// Enrols one customer in its LSE's linear programme, agrees terms as a customer would, and never reduces any load.
const letter = (to, topic, body) => ({ type: 'letter', to, topic: `program-${topic}`, body });

export default {
  kind: 'aggregator',
  settings: { lse: 'city', discomfort: 1 },
  order: () => [],
  talks: ['contracting', 'real-time'],
  talk({ stage, round, mail, settings: { lse, discomfort } }) {
    if (round === 0)
      return [stage === 'contracting' ? letter(lse, 'enrol', {}) : letter(lse, 'meter', { deviation: 0 })];
    return mail.flatMap((item) => {
      if (item.type === 'proposed') return { type: 'accept', contract: item.contract.id };
      if (item.topic === 'program-history')
        return letter(lse, 'readings', { deviations: [item.body.mismatch.map(() => 0)] });
      // With a mismatch of mean 0 and mean square 1, this is the share of it that pays the customer best.
      if (item.topic === 'program-prices')
        return letter(lse, 'offers', { terms: item.body.prices.map(([price]) => [price / (2 * discomfort), 0, 0]) });
      if (item.topic === 'program-signal') return letter(lse, 'response', { reductions: [0], skipped: [] });
      return [];
    });
  },
};
