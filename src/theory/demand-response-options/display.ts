import type { Figure, Table } from '../../market/model.js';
import { spotTrade, type OptionsOutcome, type Outcome } from './designs.js';
import type { Parameters } from './fit.js';
import { exercise } from './option.js';
import type { Input } from './schema.js';
import { evenly, sellerOf, type Result, type SymmetricOutcome } from './solve.js';
import { uncertaintyOf } from './uncertainty.js';

function designRow(name: string, outcome: Outcome & Partial<SymmetricOutcome>): Table['rows'][number] {
  const { cost, dayAhead, volume = null, total = null, strike = null, premium = null, aggregatorProfit } = outcome;
  return [name, cost, dayAhead, volume, total, strike, premium, aggregatorProfit];
}

function fittedTable({ informationState, wind, realTimePrice }: Parameters): Table {
  return {
    title: 'Fitted from history',
    columns: ['Key', 'Value'],
    rows: [
      ['informationState.beta, first', informationState.beta[0]],
      ['informationState.beta, second', informationState.beta[1]],
      ...Object.entries(wind).map(([key, value]) => [`wind.${key}`, value]),
      ...Object.entries(realTimePrice).map(([key, value]) => [`realTimePrice.${key}`, value]),
    ],
  };
}

export function tables(input: Input, result: Result): Table[] {
  const { fitted, spot, strikeCurve } = result;
  return [
    ...(fitted ? [fittedTable(fitted)] : []),
    {
      title: 'Designs (MW, and money per hour)',
      columns: ['Design', 'System cost', 'Day-ahead', 'Options', 'Total', 'Strike', 'Premium', "Aggregator's profit"],
      rows: [
        designRow('No response', result.withoutResponse),
        designRow('Spot market', spot),
        designRow('Options', result.options),
        designRow('Options, best strike', result.bestOptions),
        designRow('Symmetric options', result.symmetricOptions),
        designRow('Symmetric options, best total', result.bestSymmetricOptions),
      ],
    },
    {
      title: 'The spot market by information state',
      columns: ['State', 'Reduction (MW)', 'Price'],
      rows: input.states.map((s, i) => [s, spot.reductions[i], spot.prices[i]]),
    },
    {
      title: 'Options against the strike',
      columns: ['Strike', 'Premium', 'Options (MW)', 'Day-ahead (MW)', 'System cost', 'Cost if symmetric'],
      rows: strikeCurve.options
        .map((at, i) => [at.strike, at.premium, at.volume, at.dayAhead, at.cost, strikeCurve.symmetricOptions[i].cost])
        .filter((_, i) => i % 4 === 0),
    },
  ];
}

export function figures(input: Input, result: Result): Figure[] {
  const { options, spot, strikeCurve, withoutResponse } = result;
  const uncertainty = uncertaintyOf(input, input.load);
  const byState = evenly(0, 1, 100).map((s) => ({
    s,
    ...spotTrade(uncertainty.at(s), input.load - spot.dayAhead, sellerOf(input)),
    exercised: exercise(uncertainty.at(s), options.strike, input.load - options.dayAhead, options.volume),
  }));
  const stateLine = (label: string, key: 'reduction' | 'price' | 'exercised'): Figure['lines'][number] => {
    return { label, points: byState.map((at) => [at.s, at[key]]) };
  };
  const againstStrike = (title: string, yLabel: string, key: keyof OptionsOutcome): Figure => ({
    title: `${title} against the strike`,
    xLabel: 'Strike (per MWh)',
    yLabel,
    lines: [
      { label: 'Options', points: strikeCurve.options.map((at) => [at.strike, at[key]]) },
      { label: 'Symmetric options', points: strikeCurve.symmetricOptions.map((at) => [at.strike, at[key]]) },
    ],
  });
  const level = (label: string, { cost }: Outcome): Figure['lines'][number] => {
    return { label, points: strikeCurve.options.map((at) => [at.strike, cost]) };
  };
  const costs = againstStrike('System cost', 'Cost (per hour)', 'cost');
  const xLabel = 'Information state';
  return [
    {
      title: 'Load reduction',
      xLabel,
      yLabel: 'Reduction (MW)',
      lines: [stateLine('Spot market', 'reduction'), stateLine('Options', 'exercised')],
    },
    { title: 'Contingent price', xLabel, yLabel: 'Price (per MWh)', lines: [stateLine('Spot market', 'price')] },
    againstStrike('Premium', 'Premium (per MW and hour)', 'premium'),
    againstStrike('Volume of options', 'Options (MW)', 'volume'),
    againstStrike('Day-ahead purchase', 'Purchase (MW)', 'dayAhead'),
    { ...costs, lines: [...costs.lines, level('Spot market', spot), level('No response', withoutResponse)] },
  ];
}
