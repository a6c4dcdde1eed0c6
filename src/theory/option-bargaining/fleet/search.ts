import { withModel, type Highs, type Program } from '../../../math/solver.js';
import type { FleetProgram, Flow } from './program.js';

/** How hard to search where integers are needed. A limit on time would make results depend on the machine. */
export interface Effort {
  readonly gap: number;
  readonly nodes: number;
}

export const EXACT: Effort = { gap: 1e-7, nodes: 500 };
/** For what rests on a forecast, or may err on the safe side. */
export const QUICK: Effort = { gap: 1e-3, nodes: 20 };
/** The solver's rounding, as a share of a need or of a vehicle's hour of charging. */
export const TRACE = 1e-6;

interface Solved {
  readonly fleet: FleetProgram;
  readonly values: Float64Array;
  readonly proven: boolean;
}

const failure = (status: number): Error => new Error(`the fleet's plan ended with solver status ${status}`);

function search(highs: Highs, program: Program, { gap, nodes }: Effort): Omit<Solved, 'fleet'> {
  return withModel(highs, program, (model) => {
    // Presolving costs these programs more than it saves, unless they have integers.
    model.options.set({ mip_rel_gap: gap, mip_max_nodes: nodes, presolve: program.integers.length > 0 ? 'on' : 'off' });
    const { optimal, empty, solutionLimit } = highs.constants.modelStatus;
    let { modelStatus } = model.run();
    if (
      modelStatus === solutionLimit &&
      model.info.get('primal_solution_status') !== highs.constants.solutionStatus.feasible
    ) {
      // A plan always exists, so the search goes on until it has one.
      model.options.set({ mip_max_nodes: 2 ** 31 - 1, mip_max_improving_sols: 1 });
      ({ modelStatus } = model.run());
    }
    const proven = modelStatus === optimal || modelStatus === empty;
    if (!proven && modelStatus !== solutionLimit) throw failure(modelStatus);
    return { values: model.getSolution().colValue, proven };
  });
}

function twoWay({ flows }: FleetProgram, values: Float64Array): Required<Flow>[] {
  return flows.filter(
    (flow): flow is Required<Flow> =>
      flow.discharge !== undefined && Math.min(values[flow.charge], values[flow.discharge]) > TRACE,
  );
}

/** Starts without integers, and adds them for the periods in which a vehicle would charge and discharge at once. */
export function solveExclusive(
  highs: Highs,
  build: (exclusive: ReadonlySet<number>) => FleetProgram,
  effort: Effort,
): Solved {
  const exclusive = new Set<number>();
  for (;;) {
    const fleet = build(exclusive);
    const { values, proven } = search(highs, fleet.program, effort);
    const known = exclusive.size;
    for (const { period } of twoWay(fleet, values)) exclusive.add(period);
    if (exclusive.size === known) return { fleet, values, proven };
  }
}

/**
 * Without integers: a vehicle that would do both keeps to the way in which its charge moves, which it always can, and
 * the rest adapt. The result is possible, but need not be the best.
 */
export function solveRounded(highs: Highs, fleet: FleetProgram, roundTrip: number): Solved {
  return withModel(highs, fleet.program, (model) => {
    for (;;) {
      const { modelStatus } = model.run();
      if (modelStatus !== highs.constants.modelStatus.optimal) throw failure(modelStatus);
      const values = model.getSolution().colValue;
      const torn = twoWay(fleet, values);
      if (torn.length === 0) return { fleet, values, proven: false };
      for (const { charge, discharge } of torn)
        model.changeColBounds(values[charge] * roundTrip < values[discharge] ? charge : discharge, 0, 0);
    }
  });
}
