import { isVariable } from '../../agents/generator/cost.js';
import type { PlantSettings } from '../../agents/generator/strategies/plant.js';
import { hasMovingCost, IMPORTS, isRecordedImport, type Fleet, type Plant } from './fleet.js';

/** Settings that are read off the data, and not fitted. */
type Anchors = Pick<PlantSettings, 'peakSeasonDemand' | 'recallPrice'>;

export type Key = Exclude<keyof PlantSettings, 'name' | keyof Anchors>;

/** How trade answers the price. All but `responsiveShare` are keys of the neighbours' agent. */
export interface TradeTerms {
  /** Its `importLimit` and `exportLimit`. */
  readonly limit: number;
  readonly price: number;
  readonly heatRate?: number;
  readonly demandEffect: number;
  /** The share of recorded trade's swings around its mean that is left to the price. */
  readonly responsiveShare?: number;
}

export interface Range {
  /** What it is taken to be until the prices say otherwise. */
  readonly prior: number;
  /** How far from that it may plausibly lie. */
  readonly spread: number;
  readonly min: number;
  readonly max: number;
}

/** A setting of the `plant` strategy that the plants of a technology share or, without a technology, a term of trade. */
export type Parameter = Range &
  (
    | { readonly technology: string; readonly key: Key }
    | { readonly technology?: undefined; readonly key: keyof TradeTerms }
  );

export type Bids = Partial<Record<Key, number>> & Anchors;

/** All that a run takes from the search. */
export interface Candidate {
  readonly bids: ReadonlyMap<string, Bids>;
  readonly trade?: TradeTerms;
}

type Ranges = Partial<Record<Key, Range>>;

export const range = (prior: number, spread: number, min: number, max: number): Range => ({ prior, spread, min, max });

const fixed = (value: number): Range => range(value, 1, value, value);

// Money is in units of the mean observed price, so that no currency or market is favoured.
const MONEY: readonly string[] = ['costOffset', 'markup', 'restartDiscount', 'support', 'strike'];

const VOLUMES: Ranges = {
  unavailable: range(0.1, 0.07, 0, 0.25),
  maintenance: range(0.5, 0.5, 0, 2),
  idle: range(0.2, 0.2, 0, 0.9),
};

const PRICES: Ranges = {
  cycling: range(0.15, 0.15, 0, 0.6),
  peakMarkup: range(0.3, 0.3, 0, 2),
  opportunity: range(0.2, 0.15, 0, 0.6),
  costOffset: range(0, 0.1, -1, 1),
  markup: range(0.1, 0.2, 0, 2.5),
};

// Only a cost that moves can tell a share of it from a sum of money. Shares carry over to other fuel prices.
const SHARES: Ranges = {
  offsetShare: range(0, 0.1, -0.5, 0.5),
  markupShare: range(0.2, 0.2, 0, 1.5),
};

// Where a series says what is there, all of it is offered.
const ALL_OFFERED: Ranges = { unavailable: fixed(0) };

function rangesOf(technology: string, plants: readonly Plant[]): Ranges {
  if (plants.every(isRecordedImport)) return { ...ALL_OFFERED, support: fixed(10) };
  if (plants.every(isVariable)) {
    // A scheme that the scenario states is in their costs already.
    const unstated = plants.every((plant) => plant.support) ? 0 : 1;
    return {
      ...ALL_OFFERED,
      support: range(0.2 * unstated, 0.5, 0, 5),
      markup: range(0.2 * unstated, 0.3, 0, 2.5),
      strike: range(8 * unstated, 5, 0, 30),
    };
  }
  const moves = plants.some(hasMovingCost);
  return {
    ...(technology === IMPORTS ? { ...ALL_OFFERED, maintenance: fixed(0), idle: fixed(0) } : VOLUMES),
    ...PRICES,
    ...(moves && SHARES),
    ...(plants.some((plant) => plant.minOutput > 0) && {
      restartDiscount: range(0.5, 1, 0, 5),
      troughDiscount: range(1.5, 1, 0, 5),
      ...(moves && { restartShare: range(0.75, 0.3, 0, 1) }),
    }),
  };
}

/** Keeps the written scenario readable. Trials run the rounded values, so their errors are that scenario's. */
export const rounded = (value: number): number => Number(Number(value.toPrecision(3)).toFixed(6));

export function inUnits({ prior, spread, min, max }: Range, unit: number): Range {
  return range(rounded(prior * unit), spread * unit, rounded(min * unit), rounded(max * unit));
}

export function bidParameters(fleet: Fleet, typicalPrice: number): Parameter[] {
  return [...fleet].flatMap(([technology, plants]) =>
    Object.entries(rangesOf(technology, plants)).map(([key, own]) => ({
      technology,
      key: key as Key,
      ...inUnits(own, MONEY.includes(key) ? typicalPrice : 1),
    })),
  );
}

/** The settings where the parameters have the given values. */
export function candidateOf(parameters: readonly Parameter[], values: readonly number[], anchors: Anchors): Candidate {
  const bids = new Map<string, Bids>();
  let trade: Partial<TradeTerms> | undefined;
  parameters.forEach(({ technology, key }, p) => {
    if (technology === undefined) trade = { ...trade, [key]: values[p] };
    else bids.set(technology, { ...bids.get(technology), [key]: values[p] });
  });
  for (const own of bids.values()) {
    if (own.idle !== undefined) Object.assign(own, anchors);
  }
  return { bids, trade: trade as TradeTerms | undefined };
}
