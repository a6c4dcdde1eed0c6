import type { Standing, Switching } from '../../../market/limits.js';
import type { Dispatch } from '../../network/dispatch.js';
import { isSwitched, type Plant } from '../../physics/resource.js';
import type { Transition } from '../../physics/rows.js';
import type { Problem } from '../problem.js';
import type { Model } from '../program.js';

/** A problem with its program. */
export interface Posed {
  readonly dispatch: Dispatch;
  readonly problem: Problem;
  readonly model: Model;
}

/** A plant that is switched, with its place in the program. */
export interface Unit {
  readonly plant: Plant;
  readonly switching: Switching;
  readonly from: Standing;
  readonly steps: readonly Transition[];
}

export function unitsOf({ problem: { resources, from }, model }: Posed): Unit[] {
  return resources.flatMap((plant, r) => {
    const steps = model.positions[plant.agent] as readonly Transition[];
    return isSwitched(plant) ? { plant, switching: plant.limits.switching, from: from[r], steps } : [];
  });
}

/** The columns whose bounds others look after: the steps of sloping orders, and the shares of blocks. */
export function changingColumns({ dispatch, model }: Posed): Set<number> {
  return new Set([...dispatch.slopes.flatMap(({ columns }) => columns), ...model.blocks.map(({ share }) => share)]);
}
