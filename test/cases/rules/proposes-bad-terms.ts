// Proposes a posted-price contract on the given terms, and calls the given MW of it in every interval if it is signed.
export default {
  kind: 'lse',
  settings: { seller: 'flex', premium: 0, strike: 0, power: 0 },
  order: (view) => view.truthful,
  talks: ['contracting', 'real-time'],
  talk({ today, stage, round, contracts, settings: { seller, premium, strike, power } }) {
    if (round > 0) return [];
    if (stage === 'real-time')
      return power > 0 ? contracts.map(({ id }) => ({ type: 'exercise', contract: id, power })) : [];
    const parties = { type: 'posted-price', product: 'demand-response', seller, buyer: today.agent };
    return [
      { type: 'propose', terms: { ...parties, window: [0, today.day.count], power: [0, power], strike, premium } },
    ];
  },
};
