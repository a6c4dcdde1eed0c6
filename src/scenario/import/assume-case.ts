import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { name as label } from '../../market/settings/names.js';
import { check, inputError } from '../document/check.js';
import { readSource, type Source } from '../document/document.js';
import { nearest } from '../document/nearest.js';
import { isRecord } from '../document/places.js';

export type Warn = (message: string) => void;

/** One study case of an ASSUME folder. */
export interface AssumeCase {
  readonly name: string;
  /** On ASSUME's clock, which has no zone, as if that were UTC. */
  readonly start: number;
  readonly end: number;
  readonly stepMinutes: number;
  /** ASSUME's own step, for which it states ramps. */
  readonly rampMinutes: number;
  /** The name of the energy market that is carried over. */
  readonly market: string;
  readonly rules: { readonly priceFloor: number; readonly priceCap: number; readonly pricing?: string };
  /** In MW. ASSUME cuts larger orders. */
  readonly largestBid: number;
  readonly currency: string;
  /** Where one of its tables lies, unless it has none or has switched it off. */
  file(table: string): string | undefined;
}

const CARRIED = [
  ...['powerplant', 'storage', 'demand', 'exchange'].map((kind) => `${kind}_units`),
  ...['demand', 'exchanges', 'availability', 'fuel_prices'].map((kind) => `${kind}_df`),
];

const LEFT_OUT: Readonly<Record<string, string>> = {
  industrial_dsm_units: 'flexible industrial demand',
  residential_dsm_units: 'flexible residential demand',
  unit_operators: "the operators' portfolio strategies",
  forecasts_df: 'the forecasts',
  cross_border_flows_df: 'the cross-border flows',
  buses: 'the buses',
  lines: 'the lines',
};

const STEPS = [5, 15, 30, 60];
const MINUTES: Readonly<Record<string, number>> = { min: 1, m: 1, t: 1, h: 60, d: 1440, w: 10_080 };

const minutes = z.string().transform((text, context) => {
  const [, count, unit] = /^(\d*\.?\d*) ?(min|[mthdw])$/i.exec(text) ?? [];
  const length = Number(count || 1) * MINUTES[unit?.toLowerCase()];
  if (length > 0) return length;
  context.addIssue({ code: 'custom', message: 'must be a duration such as 1h or 15min' });
  return z.NEVER;
});

const wallTime = z.string().transform((text, context) => {
  const [, date, clock = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d?:\d\d)(?::\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${date}T${clock.padStart(5, '0')}Z`);
  if (z.iso.date().safeParse(date).success && time >= 0 && date < '2300') return time;
  context.addIssue({ code: 'custom', message: 'must be a time such as 2019-01-01 00:00' });
  return z.NEVER;
});

const priceLimit = (usual: number): z.ZodType<number> =>
  z
    .number()
    .min(-1e9)
    .max(1e9)
    .nullish()
    .transform((price) => price ?? usual);

const marketSchema = z
  .looseObject({
    product_type: z.string().default('energy'),
    market_mechanism: z.string().default('pay_as_clear'),
    products: z.array(z.looseObject({ duration: z.unknown() })).default([]),
    maximum_bid_price: priceLimit(3000),
    minimum_bid_price: priceLimit(-3000),
    maximum_bid_volume: z.number().nullish(),
    price_unit: z.string().default('EUR/MWh'),
    volume_unit: z.string().default('MWh'),
  })
  .refine((market) => market.maximum_bid_price > market.minimum_bid_price, {
    path: ['maximum_bid_price'],
    message: 'must be above minimum_bid_price',
  });

const caseSchema = z.looseObject({
  start_date: wallTime,
  end_date: wallTime,
  time_step: minutes,
  markets_config: z.record(z.string(), marketSchema),
});

type Market = z.output<typeof marketSchema>;

// These only say who runs the market and when it meets, or how ASSUME saves its results.
const WITHOUT_EFFECT = [
  ...['operator', 'start_date', 'end_date', 'opening_frequency', 'opening_duration'],
  'save_frequency_hours',
];

function otherKeys(given: Record<string, unknown>, known: readonly string[]): string[] {
  return Object.keys(given).filter((key) => given[key] && !known.includes(key) && !WITHOUT_EFFECT.includes(key));
}

function chooseCase({ document, file }: Source, wanted: string | undefined, warn: Warn): string {
  const names = Object.keys(document).filter((key) => isRecord(document[key]));
  if (names.length === 0) throw new InputError(`${file} has no study case`);
  if (wanted === undefined && names.length > 1) {
    warn(`Took the first case, "${names[0]}". Choose among ${names.join(', ')} with --case.`);
  } else if (wanted !== undefined && !names.includes(wanted)) {
    throw new InputError(
      `${file} has no case "${wanted}". Did you mean "${nearest(wanted, names)}"? Choose from ${names.join(', ')}`,
    );
  }
  return wanted ?? names[0];
}

/** The first market that sells energy. Redispatch and support contracts call their product energy too. */
function chooseMarket(markets: Record<string, Market>): string | undefined {
  const energy = Object.keys(markets).filter(
    (name) => markets[name].product_type === 'energy' && !/redispatch|contract/.test(markets[name].market_mechanism),
  );
  return energy.includes('EOM') ? 'EOM' : energy[0];
}

function rulesOf(name: string, market: Market, warn: Warn): AssumeCase['rules'] {
  const { market_mechanism: mechanism, volume_unit: unit } = market;
  if (mechanism !== 'pay_as_clear' && mechanism !== 'pay_as_bid') {
    warn(`Market ${name}: ${mechanism} became a uniform-price auction at one node, without block or linked orders.`);
  }
  if (!/^MWh?$/i.test(unit)) warn(`Market ${name}: volumes in ${unit} are taken as MW, unconverted.`);
  const others = otherKeys(market, Object.keys(marketSchema.shape));
  if (others.length > 0) warn(`Market ${name}: left out the settings ${others.join(', ')}.`);
  return {
    priceFloor: market.minimum_bid_price,
    priceCap: market.maximum_bid_price,
    pricing: mechanism === 'pay_as_bid' ? 'pay-as-bid' : undefined,
  };
}

/** Prices form once for each product, so its length is the step where that can be. */
function stepOf(name: string, { products }: Market, timeStep: number, warn: Warn): number {
  const lengths = products.map(({ duration }) => minutes.safeParse(duration).data ?? NaN);
  const step = [...lengths, timeStep].find((length) => STEPS.includes(length)) ?? 60;
  if ((lengths.length > 0 ? lengths : [timeStep]).some((length) => length !== step)) {
    warn(`Market ${name}: all its products became intervals of ${step} minutes.`);
  }
  return step;
}

/** `path` is a scenario folder or its config.yaml. */
export function readCase(path: string, wanted: string | undefined, warn: Warn): AssumeCase {
  const config = existsSync(path) && statSync(path).isFile() ? path : join(path, 'config.yaml');
  if (!existsSync(config)) throw new InputError(`${path} has no config.yaml. Name the folder of an ASSUME scenario`);
  const source = readSource(config);
  const name = chooseCase(source, wanted, warn);
  const given = check(z.looseObject({ [name]: caseSchema }), source)[name];
  if (given.end_date <= given.start_date) throw inputError(source, [name, 'end_date'], 'must be after start_date');

  function file(table: string): string | undefined {
    const named = given[table];
    if (named === null) return undefined;
    if (named === undefined) return ['csv', 'csv.gz'].map((end) => source.locate(`${table}.${end}`)).find(existsSync);
    if (typeof named === 'string' && existsSync(source.locate(named))) return source.locate(named);
    throw inputError(source, [name, table], 'names no file that exists. Correct it, or switch it off with null');
  }

  const markets = given.markets_config;
  const market = chooseMarket(markets);
  if (market === undefined) throw inputError(source, [name, 'markets_config'], 'has no energy market to carry over');
  for (const other of Object.keys(markets).filter((one) => one !== market)) {
    warn(`Left out the market ${other} (${markets[other].product_type}). Only ${market} is carried over.`);
  }
  for (const [table, what] of Object.entries(LEFT_OUT)) {
    const found = given[table] === undefined ? file(table) : given[table];
    if (found) warn(`Left out ${what} in ${String(found)}.`);
  }
  const others = otherKeys(given, [...Object.keys(caseSchema.shape), ...CARRIED, ...Object.keys(LEFT_OUT)]);
  if (others.length > 0) warn(`Case ${name}: left out the settings ${others.join(', ')}.`);
  return {
    name,
    start: given.start_date,
    end: given.end_date,
    stepMinutes: stepOf(market, markets[market], given.time_step, warn),
    rampMinutes: given.time_step,
    market,
    rules: rulesOf(market, markets[market], warn),
    largestBid: markets[market].maximum_bid_volume ?? Infinity,
    currency: label.safeParse(markets[market].price_unit.split('/')[0].trim().replace('€', 'EUR')).data ?? 'EUR',
    file,
  };
}
