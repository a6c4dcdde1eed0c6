// Clears the market one shock at a time, and searches a grid. It shares no code with the solver.
import fc from 'fast-check';
import jStat from 'jstat';

export const range = (count, at) => Array.from({ length: count }, (_, i) => at(i));

function demandAt({ residualDemand: { constant, linear, log, points } }, price) {
  if (!points) return constant + linear * price + log * Math.log(1 + price);
  const i = Math.max(
    1,
    points.findIndex(([p], n) => p >= price || n === points.length - 1),
  );
  const [[p0, q0], [p1, q1]] = [points[i - 1], points[i]];
  return q0 + ((q1 - q0) * (price - p0)) / (p1 - p0);
}

function profitAt({ cost, contracts }, [price, output]) {
  let total = price * output;
  let from = 0;
  for (const { upTo = Infinity, linear, quadratic } of cost) {
    const to = Math.min(upTo, output);
    if (to > from) total -= linear * (to - from) + quadratic * (to * to - from * from);
    from = upTo;
  }
  for (const { type, quantity, strike, side } of contracts) {
    const pays = { cfd: price - strike, call: Math.max(0, price - strike), put: Math.max(0, strike - price) }[type];
    total += (side === 'bought' ? 1 : -1) * quantity * pays;
  }
  return total;
}

/** Equally likely shocks. */
export function shocksOf({ shock: { empirical, uniform, normal } }, count) {
  if (empirical) return empirical.toSorted((a, b) => a - b);
  const shares = range(count, (i) => (i + 0.5) / count);
  return shares.map((u) => (uniform ? uniform[0] + u * (uniform[1] - uniform[0]) : jStat.normal.inv(u, ...normal)));
}

function clear(input, path, shock) {
  const short = ([price, output]) => output < demandAt(input, price) + shock;
  const i = path.findIndex((point) => !short(point));
  if (i <= 0) return path.at(i);
  let [low, high] = [path[i - 1], path[i]];
  for (let n = 0; n < 40; n++) {
    const middle = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    if (short(middle)) low = middle;
    else high = middle;
  }
  return high;
}

export function meanProfit(input, points, shocks) {
  const path = [[0, 0], [points[0][0], 0], ...points, [input.priceCap, points.at(-1)[1]]];
  return shocks.reduce((total, shock) => total + profitAt(input, clear(input, path, shock)), 0) / shocks.length;
}

/** Chooses an outcome for each shock in turn, such that neither price nor output ever falls. */
export function searchGrid(input, shocks, size) {
  const { priceCap, capacity } = input;
  const outputs = range(size + 1, (i) => (capacity * i) / size);
  const prices = [...range(size + 1, (i) => (priceCap * i) / size), ...input.contracts.map(({ strike }) => strike)];
  let plans = [{ value: 0, points: [[0, 0]] }];
  for (const shock of shocks) {
    const outcomes = [
      ...prices.map((price) => [price, demandAt(input, price) + shock]),
      ...outputs.map((output) =>
        clear(
          input,
          [
            [0, 0],
            [0, output],
            [priceCap, output],
          ],
          shock,
        ),
      ),
    ].filter(([price, output]) => output >= 0 && output <= capacity && price <= priceCap);
    plans.sort((a, b) => b.value - a.value);
    plans = outcomes.flatMap((outcome) => {
      const before = plans.find(({ points }) => points.at(-1)[0] <= outcome[0] && points.at(-1)[1] <= outcome[1]);
      return before ? [{ value: before.value + profitAt(input, outcome), points: [...before.points, outcome] }] : [];
    });
  }
  return plans.reduce((a, b) => (b.value > a.value ? b : a)).points;
}

const between = (low, high) => fc.noBias(fc.integer({ min: low * 100, max: high * 100 })).map((n) => n / 100);

const formula = fc
  .record({ constant: between(-1, 1), fall: between(0.05, 2), log: fc.oneof(fc.constant(0), between(-4, 2)) })
  .map(({ constant, fall, log }) => ({ constant, log, linear: -fall - Math.max(log, log / 6) }));

const table = fc.array(fc.oneof(between(0.01, 0.2), between(0.2, 3)), { minLength: 2, maxLength: 7 }).map((drops) => {
  let quantity = 1;
  return { points: [[0, 1], ...drops.map((drop, i) => [(5 * (i + 1)) / drops.length, (quantity -= drop)])] };
});

const cost = fc
  .array(fc.record({ jump: between(0, 2), quadratic: fc.oneof(fc.constant(0), between(0, 1)) }), {
    minLength: 1,
    maxLength: 3,
  })
  .map((parts) => {
    let marginal = -0.3;
    return parts.map(({ jump, quadratic }, from) => {
      const linear = marginal + jump - 2 * quadratic * from;
      marginal = linear + 2 * quadratic * (from + 1);
      return from === parts.length - 1 ? { linear, quadratic } : { upTo: from + 1, linear, quadratic };
    });
  });

const contract = fc.record({
  type: fc.constantFrom('cfd', 'call', 'put'),
  side: fc.constantFrom('sold', 'bought'),
  quantity: between(0, 2.5),
  strike: between(0, 5.5),
});

export const empirical = fc.record({ empirical: fc.array(between(-1, 9), { minLength: 1, maxLength: 9 }) });

export const continuous = fc.oneof(
  fc.tuple(between(-1, 4), between(0.1, 8)).map(([low, width]) => ({ uniform: [low, low + width] })),
  fc.record({ normal: fc.tuple(between(0, 6), between(0.05, 2)) }),
);

export const inputs = (shock) =>
  fc.record({
    model: fc.constant('supply-function'),
    priceCap: fc.constant(5),
    capacity: between(0.5, 5),
    residualDemand: fc.oneof(formula, table),
    shock,
    cost,
    contracts: fc.array(contract, { maxLength: 5 }),
  });
