import type { Difference } from '../experiment/paired.js';
import type { MEASURES } from '../experiment/trial.js';
import type { TechnologySummary } from '../simulation/impacts.js';
import { decimal } from './browser/format.js';

export interface Measure<Key = (typeof MEASURES)[number]> {
  readonly key: Key;
  readonly title: string;
  readonly unit: string;
}

/** What an experiment measures of the whole market. */
export function measuresIn(currency: string): Measure[] {
  return [
    { key: 'dayAheadPrice', title: 'Mean day-ahead price', unit: `${currency}/MWh` },
    { key: 'realTimePrice', title: 'Mean real-time price', unit: `${currency}/MWh` },
    { key: 'consumerCost', title: "Consumers' cost", unit: currency },
    { key: 'productionCost', title: 'Production cost', unit: currency },
    { key: 'unservedEnergy', title: 'Unserved energy', unit: 'MWh' },
    { key: 'surplusEnergy', title: 'Surplus energy', unit: 'MWh' },
    { key: 'curtailedEnergy', title: 'Curtailed energy', unit: 'MWh' },
    { key: 'emissions', title: 'Emissions', unit: 't' },
    { key: 'negativeHours', title: 'Negative day-ahead prices', unit: 'h' },
    { key: 'supportCost', title: 'Support cost', unit: currency },
    { key: 'consumerSurplus', title: 'Consumer surplus', unit: currency },
    { key: 'producerSurplus', title: 'Producer surplus', unit: currency },
    { key: 'redispatchCost', title: 'Redispatch cost', unit: currency },
    { key: 'redispatchEnergy', title: 'Redispatched energy', unit: 'MWh' },
  ];
}

/** What is measured of each technology. */
export function technologyMeasuresIn(currency: string): Measure<keyof TechnologySummary>[] {
  return [
    { key: 'energy', title: 'Energy', unit: 'MWh' },
    { key: 'curtailedEnergy', title: 'Curtailed energy', unit: 'MWh' },
    { key: 'capturePrice', title: 'Capture price', unit: `${currency}/MWh` },
    { key: 'emissions', title: 'Emissions', unit: 't' },
    { key: 'support', title: 'Support', unit: currency },
  ];
}

/** Whole units, unless that would hide something. */
export function amount(value: number): string {
  return decimal(value, Math.abs(value) < 1000 ? 2 : 0);
}

export function signed(value: number): string {
  return value >= 0.005 ? `+${amount(value)}` : amount(value);
}

export function intervalText({ low, high }: Difference): string {
  return low === null || high === null ? '' : `${signed(low)} to ${signed(high)}`;
}
