// Day-ahead products that are longer than the step: they are flat, and a plant's limits hold from one to the next.
import type { Quantity } from '../../../market/settings/quantity.js';
import { mean } from '../../../math/statistics.js';
import { differs, say } from '../breach.js';
import { Sheet, Sheets } from '../evidence/books.js';
import type { Evidence, Party } from '../evidence/evidence.js';
import { runnable } from './plant.js';
import type { ReserveProduct } from './reserve.js';
import type { Running } from './running.js';

/** Stands for a plant's available power in each product, which is negative where it cannot run. */
const AVAILABLE = { slot: -1 } as Quantity;

const known = new WeakMap<Evidence, number[][]>();

export function hasLongProducts({ rules, day }: Evidence): boolean {
  return (rules.dayAheadMinutes ?? 0) > Math.round(day.hours * 60);
}

/** For each interval, all those of its product. Intervals of one product hold the very same list. */
export function productsOf(evidence: Evidence): readonly (readonly number[])[] {
  const { rules, day } = evidence;
  if (known.has(evidence)) return known.get(evidence)!;
  const length = rules.dayAheadMinutes ?? Math.round(day.hours * 60);
  const products: number[][] = [];
  let last: number | undefined;
  day.times.forEach((time, t) => {
    const minute = 60 * Number(time.slice(11, 13)) + Number(time.slice(14, 16));
    const start = minute - (minute % length);
    products[t] = start === last && (length > 60 || minute > start) ? products[t - 1] : [];
    products[t].push(t);
    last = start;
  });
  known.set(evidence, products);
  return products;
}

/** Whether a figure keeps one value through each product. */
export function isFlat(evidence: Evidence, value: (t: number) => number | undefined): boolean {
  return !hasLongProducts(evidence) || productsOf(evidence).every(([first], t) => value(t) === value(first));
}

export function hasFlatForecasts(evidence: Evidence, { series }: Party): boolean {
  return series.every((place) => isFlat(evidence, (t) => evidence.series[place].forecast[t]));
}

export function checkFlat(evidence: Evidence): void {
  if (!hasLongProducts(evidence)) return;
  const products = productsOf(evidence);
  for (const sheets of [evidence.positions, evidence.prices]) {
    for (const [name, sheet] of [...sheets.named].filter(([name]) => name.startsWith('day-ahead '))) {
      products.forEach(([first], t) =>
        sheet.row(t).forEach((_, place) => {
          const [now, then] = [sheet.at(t, place), sheet.at(first, place)];
          if (!differs(now, then)) return;
          if (sheets === evidence.prices)
            evidence.breach(
              'payment',
              evidence.iso,
              t,
              say`the ${name} price goes from ${then} to ${now} in a product`,
            );
          else
            evidence.breach(
              'delivery',
              evidence.parties[place],
              t,
              say`its ${name} goes from ${then} to ${now} MW in a product`,
            );
        }),
      );
    }
  }
}

type ScheduleCheck = (evidence: Evidence, running: Running, products: readonly ReserveProduct[]) => void;

/** Gives the means to `check` a plant's day-ahead awards on a day whose intervals are the products. */
export function byProduct(
  evidence: Evidence,
  reserves: readonly ReserveProduct[],
  check: ScheduleCheck,
): (running: Running) => void {
  if (!hasLongProducts(evidence)) return (running) => check(evidence, running, reserves);
  const { day, rules } = evidence;
  const products = [...new Set(productsOf(evidence))];
  const size = rules.dayAheadMinutes! / 60 / day.hours;
  const firsts = <T>(all: readonly T[]): T[] => products.map(([first]) => all[first]);
  function sampled(sheet: Sheet): Sheet {
    const firstRows = new Sheet(products.length, sheet.row(0).length);
    products.forEach(([first], p) => firstRows.row(p).set(sheet.row(first)));
    return firstRows;
  }
  function allSampled({ named }: Sheets): Sheets {
    const sheets = new Sheets(products.length, 0);
    for (const [name, sheet] of named) sheets.named.set(name, sampled(sheet));
    return sheets;
  }
  const [prices, volumes, positions] = [evidence.prices, evidence.volumes, evidence.positions].map(allSampled);
  const held = reserves.map((product) => ({ ...product, held: sampled(product.held) }));
  const joined: Evidence = {
    ...evidence,
    ...{ prices, volumes, positions },
    day: {
      ...day,
      count: products.length,
      hours: size * day.hours,
      times: firsts(day.times),
      clock: firsts(day.clock),
    },
    energy: { ...evidence.energy, 'day-ahead': positions.of('day-ahead energy') },
    breach: (law, party, p, message) => evidence.breach(law, party, products[p][0], message),
  };

  return (running) => {
    const { plant, limits } = running;
    function available(product: readonly number[]): number {
      const powers = product.map((t) => runnable(evidence, plant, 'day-ahead', t));
      if (limits.switched) return Math.min(...powers.map((power) => power ?? -1));
      return powers.some((power) => power !== undefined) ? mean(powers.map((power) => power ?? 0)) : -1;
    }
    const value: Evidence['value'] = (party, quantity, stage, p) =>
      quantity === AVAILABLE
        ? available(products[p])
        : mean(products[p].map((t) => evidence.value(party, quantity, stage, t)));
    const minOutput = limits.minimum;
    const config = { ...plant.config, capacity: AVAILABLE, availability: 1, outages: undefined, minOutput };
    const ramps = { rampUp: limits.rampUp * size, rampDown: limits.rampDown * size };
    check({ ...joined, value }, { ...running, plant: { ...plant, config }, limits: { ...limits, ...ramps } }, held);
  };
}
