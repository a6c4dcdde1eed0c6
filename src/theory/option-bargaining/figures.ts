import type { Figure } from '../../market/model.js';
import { extent } from '../../math/statistics.js';
import { agree, type Agreement, type BargainingResult } from './bargain.js';
import { resized, rightsOf, type Rights } from './option.js';
import type { BargainingInput } from './schema.js';
import type { Study } from './study.js';

const STRIKES = 40;
const QUANTITIES = 8;
const POWERS = [0.2, 0.5, 0.8];

function evenly(low: number, high: number, steps: number): number[] {
  return Array.from({ length: steps + 1 }, (_, i) => low + ((high - low) * i) / steps);
}

/** The option's own strike, and five from a low one to one above every price. */
function premiumFigure(
  study: Study,
  { option, alcePower }: BargainingInput,
  quantities: readonly number[],
  [low, high]: readonly [number, number],
): Figure {
  const shape = rightsOf(option);
  const others = evenly(low, high, 4).map((strike) => Number(strike.toPrecision(3)));
  return {
    title: 'The premium against the quantity',
    note: `At α = ${alcePower}, for several strikes K. It is 0 where there is no deal.`,
    xLabel: 'Quantity (MWh)',
    yLabel: 'Premium (per day)',
    lines: [...new Set([option.strike, ...others])]
      .sort((a, b) => a - b)
      .map((strike) => ({
        label: `K = ${strike}`,
        points: quantities.map((quantity) => {
          const rights = { ...resized(shape, quantity), strike };
          return [quantity, agree(study.value(rights), rights, alcePower).premium];
        }),
      })),
  };
}

/** The paper's figures 2 to 4: costs and the premium against the strike, and the gain and premium against the quantity. */
export function figuresOf(study: Study, input: BargainingInput, result: BargainingResult): Figure[] {
  const shape = rightsOf(input.option);
  const dearest = extent(study.scenarios.flatMap((prices) => prices.slice(...shape.window)))[1];
  const lowest = Math.min(0, (result.strikeThreshold ?? 0) - 10);
  const strikes = evenly(lowest, Math.max(dearest, lowest) + 5, STRIKES);
  const byStrike = strikes.map((strike): [number, Rights] => [strike, { ...resized(shape, result.quantity), strike }]);
  const quantities = evenly(0, Math.max(result.largestQuantity, result.quantity), QUANTITIES);
  const byQuantity = quantities.map((quantity): [number, Rights] => [quantity, resized(shape, quantity)]);

  const sweep = (cases: readonly [number, Rights][]) => {
    const valued = cases.map(([x, rights]) => ({ x, rights, valuation: study.value(rights) }));
    return (y: (agreement: Agreement, power: number) => number): Figure['lines'] =>
      [...new Set([...POWERS, input.alcePower])]
        .sort((a, b) => a - b)
        .map((power) => ({
          label: `α = ${power}`,
          points: valued.map(({ x, rights, valuation }) => [x, y(agree(valuation, rights, power), power)]),
        }));
  };
  const [overStrikes, overQuantities] = [sweep(byStrike), sweep(byQuantity)];
  const xLabel = 'Strike (per MWh)';
  const yLabel = 'Expected cost (per day)';
  return [
    {
      title: "The ALCE's cost",
      xLabel,
      yLabel,
      lines: overStrikes(({ surplus }, power) => result.alce.without - power * surplus),
    },
    {
      title: "The AEV's cost",
      xLabel,
      yLabel,
      lines: overStrikes(({ surplus }, power) => result.aev.without - (1 - power) * surplus),
    },
    { title: 'The premium', xLabel, yLabel: 'Premium (per day)', lines: overStrikes(({ premium }) => premium) },
    {
      title: "The ALCE's gain",
      xLabel: 'Quantity (MWh)',
      yLabel: 'Expected gain (per day)',
      lines: overQuantities(({ surplus }, power) => power * surplus),
    },
    premiumFigure(study, input, quantities, [lowest, strikes[STRIKES]]),
  ];
}
