import { z } from 'zod';
import { sell, type Curve } from '../../market/curve.js';
import type { LoadLimits } from '../../market/limits.js';
import type { Product } from '../../market/rules.js';

/** Whether and how an agent offers reserve. */
export const reserveKey = z
  .union([
    z.boolean(),
    z.strictObject({
      capacity: z.number().min(0).optional().describe('The most MW that it can hold; by default all'),
      price: z.number().default(0).describe('Its cost per MW and hour, besides the energy sales that it forgoes'),
    }),
  ])
  .optional();

type ReserveSetting = z.output<typeof reserveKey>;

/** Its limit over all products of one direction, if it has one. */
export function reserveCapacity(reserve: ReserveSetting): number | undefined {
  return typeof reserve === 'object' ? reserve.capacity : undefined;
}

export function offersReserve(reserve: ReserveSetting, product: Product = 'reserve'): boolean {
  return product !== 'demand-response' && Boolean(reserve) && reserveCapacity(reserve) !== 0;
}

/** Reserve is offered at its own cost: the clearing adds what holding it takes from energy. */
export function reserveOffer(reserve: ReserveSetting, power: number): Curve {
  const most = offersReserve(reserve) ? Math.min(power, reserveCapacity(reserve) ?? Infinity) : 0;
  return most > 0 ? sell(most, typeof reserve === 'object' ? reserve.price : 0) : [];
}

/** What a load declares, if it offers reserve. */
export function loadLimits(reserve: ReserveSetting): LoadLimits | undefined {
  return offersReserve(reserve) ? { type: 'load', initial: {}, reserveCapacity: reserveCapacity(reserve) } : undefined;
}
