import { z } from 'zod';
import { logSource, SessionLog } from '../../../market/settings/session-log.js';
import { DAY_HOURS, EMPTY_SPAN, span } from '../hours.js';

/** A number, or a normal distribution from which each vehicle draws its own each day. */
export type Varying = number | { readonly mean: number; readonly sd: number };

function varying(value: z.ZodNumber): z.ZodType<Varying> {
  const sd = z.number().min(0).max(1e6).describe('The standard deviation between vehicles');
  return z.union([value, z.strictObject({ mean: value.describe('The mean'), sd })]);
}

export function meanOf(value: Varying): number {
  return typeof value === 'number' ? value : value.mean;
}

const share = z.number().min(0).max(1);
const size = z.number().positive().max(1e6);

const vehicle = z
  .strictObject({
    count: z.int().min(1).max(1e6).default(1).describe('The number of such vehicles'),
    parked: span(varying(z.number().min(0).max(DAY_HOURS)))
      .refine(([from, to]) => meanOf(from) !== meanOf(to), EMPTY_SPAN)
      .describe('The hours [from, to] at which it arrives and leaves each day; [18, 7] stays over midnight'),
    capacity: varying(size).describe('MWh'),
    chargePower: varying(size).describe('The most MW drawn from the grid'),
    dischargePower: varying(z.number().min(0).max(1e6)).default(0).describe('The most MW fed back'),
    arrivalSoc: varying(share).describe('State of charge on arrival, as a share of capacity'),
    desiredSoc: varying(share).describe('What its owner wants on leaving; any other charge costs a penalty'),
    requiredSoc: varying(share).optional().describe('The least with which it may leave; by default desiredSoc'),
    minSoc: share.default(0).describe('It is never discharged below this'),
    maxSoc: share.default(1).describe('It is never charged above this'),
  })
  .superRefine((given, context) => {
    const rising = [
      ['minSoc', 'arrivalSoc'],
      ['arrivalSoc', 'maxSoc'],
      ['desiredSoc', 'maxSoc'],
      ['requiredSoc', 'desiredSoc'],
    ] as const;
    for (const [low, high] of rising) {
      if (meanOf(given[low] ?? 0) > meanOf(given[high]))
        context.addIssue({ code: 'custom', path: [low], message: `is above ${high}` });
    }
  });

export type VehicleConfig = z.output<typeof vehicle>;

const logged = logSource
  .extend({
    capacity: size.describe('MWh of each battery, which a log does not give; larger where a session needs it'),
    chargePower: size.describe('The most MW drawn from the grid'),
    dischargePower: z.number().min(0).max(1e6).default(0).describe('The most MW fed back'),
    desiredSoc: share.default(0.8).describe("The state of charge once a session's energy is in"),
    requiredShare: share.default(1).describe("The share of a session's energy without which it may not leave"),
    minSoc: share.default(0).describe('It is never discharged below this'),
    maxSoc: share.default(1).describe('It is never charged above this'),
  })
  .refine((given) => given.minSoc < given.desiredSoc, { path: ['minSoc'], message: 'must be below desiredSoc' })
  .refine((given) => given.desiredSoc <= given.maxSoc, { path: ['desiredSoc'], message: 'is above maxSoc' })
  .transform((given) => ({ ...given, log: new SessionLog(given) }));

const efficiency = z.number().min(0.01).max(1).default(1);
const cost = z.number().min(0).max(1e9).default(0);

/** The keys of an AEV that `solve` and a run share. */
export const fleetKeys = {
  vehicles: z
    .array(vehicle)
    .default([])
    .describe('Vehicles that come every day. `{ mean, sd }` draws a value for each'),
  sessions: z.array(logged).default([]).describe('Logs of real charging, replayed day by day'),
  tariff: cost.describe('What owners pay per MWh added to their batteries'),
  overchargePenalty: cost.describe('Paid to an owner per MWh above the desired charge on leaving'),
  underchargePenalty: cost.describe('Paid to an owner per MWh below the desired charge on leaving'),
  chargeEfficiency: efficiency.describe('The share of energy drawn that is stored'),
  dischargeEfficiency: efficiency.describe('The share of energy taken from a battery that is fed back'),
  wearCost: cost.describe('Per MWh fed back'),
  sitePower: size.optional().describe("The most MW through the site's connection, either way"),
};

export type FleetConfig = z.output<z.ZodObject<typeof fleetKeys>>;

/** What holds for all of a fleet's vehicles. */
export type Site = Omit<FleetConfig, 'vehicles' | 'sessions'>;
