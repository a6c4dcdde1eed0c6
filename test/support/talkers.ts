// Users' strategies for tests of contracts.

export const proposalsIn = (mail) => mail.flatMap((item) => (item.type === 'proposed' ? [item.contract] : []));

/** Signs whatever it is offered. It sells in the auction only if it `bids`. */
export const signsAll = (bids = false) => ({
  order: (view) => (view.product === 'energy' || bids ? view.truthful : []),
  talk: ({ mail }) => proposalsIn(mail).map(({ id }) => ({ type: 'accept', contract: id })),
});

/** Proposes each of `deals` for the first interval, and at one stage calls its `call` MW in every interval. */
export function caller(deals, { stage = 'real-time', bids = false } = {}) {
  const usual = { type: 'demand-response-option', product: 'demand-response', seller: 'flex', window: [0, 1] };
  return {
    order: (view) => (view.product === 'energy' || bids ? view.truthful : []),
    talks: ['contracting', stage],
    talk({ today, stage: now, round, contracts }) {
      if (round > 0) return [];
      if (now !== 'contracting') {
        return contracts.flatMap(({ id, details }) =>
          details.call === undefined ? [] : { type: 'exercise', contract: id, power: details.call },
        );
      }
      return deals.map(({ call, details, ...terms }) => ({
        type: 'propose',
        terms: {
          ...usual,
          buyer: today.agent,
          power: [0, 10],
          strike: 20,
          premium: 0,
          ...terms,
          details: { ...details, call },
        },
      }));
    },
  };
}

/** An agent's net receipts under one reason. */
export const received = (run, id, reason) =>
  run
    .payments()
    .filter((one) => one.reason === reason)
    .reduce((total, { payer, payee, amount }) => total + amount * (Number(payee === id) - Number(payer === id)), 0);
