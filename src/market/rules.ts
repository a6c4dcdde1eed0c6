import { z } from 'zod';

export type Stage = 'day-ahead' | 'intermediate' | 'real-time';

/** `energy`, `reserve`, `demand-response`, or a further named one. */
export type Product = 'energy' | 'reserve' | 'demand-response' | (string & {});

/** Under dual pricing, the name of its rows in the tables. */
export const IMBALANCE = 'imbalance';

/** The node of every agent where there is no network. */
export const SYSTEM_NODE = 'system';

/** Power below this many MW is rounding error. */
export const NEGLIGIBLE = 1e-9;

/** With more plants that have ramps, a program for each day is some twenty times slower than auctions in turn. */
export const MANY_RAMPS = 40;

const rule = z.enum(['uniform', 'pay-as-bid']);
export type Pricing = z.output<typeof rule>;

const perAuction = z.strictObject({
  dayAhead: rule.optional(),
  intermediate: rule.optional(),
  realTime: rule.optional(),
  reserve: rule.optional(),
  demandResponse: rule.optional(),
});

const commitment = z.strictObject({
  method: z
    .enum(['quick', 'thorough', 'exact'])
    .default('quick')
    .describe(
      '`quick` rounds the linear relaxation; `thorough` goes on improving that; `exact` searches until it has proved the gap',
    ),
  gap: z.number().min(0).max(1).default(0.001).describe("Where the search stops, as a share of the day's cost"),
  maxNodes: z
    .number()
    .int()
    .min(1)
    .max(1e9)
    .default(10_000)
    .describe('The exact search gives up, with a warning, after this many nodes'),
  lookAheadHours: z.number().min(0).max(24).default(24).describe('How much of tomorrow it takes into account'),
  fullLookAhead: z
    .boolean()
    .optional()
    .describe('Whether it sees those hours in every interval and with their reserve, and not in steps of four hours'),
  horizonDays: z
    .number()
    .int()
    .min(1)
    .optional()
    .describe('It looks at nothing beyond this many days from the start of the run'),
});

export type CommitmentRules = z.output<typeof commitment>;

export const marketRules = z
  .strictObject({
    priceFloor: z.number().min(-1e9).default(-500).describe('The lowest price, per MWh'),
    priceCap: z.number().max(1e9).default(3000).describe('The highest price, which inelastic demand bids'),
    pricing: z
      .union([rule, perAuction])
      .default('uniform')
      .describe('How sellers are paid, in all auctions or in each'),
    dayAheadMinutes: z
      .literal([5, 15, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
      .optional()
      .describe('The length of day-ahead products, within which positions and prices are flat; by default the step'),
    imbalance: z
      .enum(['single', 'dual'])
      .optional()
      .describe(
        "Whether an agent's own deviation is settled at the real-time price, or at the worse of that and the day-ahead price; by default `single`",
      ),
    intermediateEnergy: z
      .boolean()
      .default(false)
      .describe('Whether energy is auctioned at the intermediate stage too'),
    ramps: z
      .enum(['ahead', 'in-turn'])
      .optional()
      .describe(
        `Without commitment: whether plants ramp ahead wherever that saves money, or only where load would be shed. By default \`ahead\`, unless over ${MANY_RAMPS} plants have ramps`,
      ),
    congestion: z
      .enum(['nodal', 'redispatch'])
      .default('nodal')
      .describe(
        'On a network: `nodal` prices each node. `redispatch` clears by zone, and the ISO then moves plants at their offers until the lines hold',
      ),
    positionLimit: z
      .number()
      .min(1)
      .max(1000)
      .default(3)
      .describe('The largest position that an agent may take before real time, as a multiple of its own size'),
    commitment: z
      .union([z.boolean(), commitment])
      .transform((given) => (given === true ? commitment.parse({}) : given || undefined))
      .optional()
      .describe('Whether and how the ISO decides a day ahead which plants run'),
  })
  .refine((rules) => rules.priceFloor < rules.priceCap, {
    path: ['priceCap'],
    message: 'must be above market.priceFloor',
  });

export type MarketRules = z.output<typeof marketRules>;

const ENERGY_KEYS = { 'day-ahead': 'dayAhead', intermediate: 'intermediate', 'real-time': 'realTime' } as const;

export function pricingOf({ pricing }: MarketRules, stage: Stage, product: Product): Pricing {
  if (typeof pricing === 'string') return pricing;
  const key = product === 'energy' ? ENERGY_KEYS[stage] : product === 'demand-response' ? 'demandResponse' : 'reserve';
  return pricing[key] ?? 'uniform';
}
