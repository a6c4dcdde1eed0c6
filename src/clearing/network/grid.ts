import { InputError } from '../../errors.js';
import { branchIds, type Network } from '../../market/network.js';
import { SYSTEM_NODE } from '../../market/rules.js';
import { connectedParts, potentialSolver } from '../../math/laplacian.js';

/** A line or a link, with its nodes by their place. */
export interface Branch {
  readonly id: string;
  readonly from: number;
  readonly to: number;
  /** MW, which may be infinite. */
  readonly limit: number;
  readonly reverseLimit: number;
}

/** The physics of a network. */
export interface Grid {
  readonly size: number;
  readonly lines: readonly Branch[];
  readonly links: readonly Branch[];
  /** By node. An island is joined by lines, and must balance. */
  readonly islandOf: readonly number[];
  /** By node. A region is joined by lines or links, and is a market of its own. */
  readonly regionOf: readonly number[];
  readonly regions: number;
  /** By node, where several nodes count as one and share a price. */
  readonly zoneOf?: readonly number[];
  /** The lines' flows when nothing is injected, which phase shifts drive round the loops. */
  readonly loopFlows: Float64Array;
  readonly overloadPenalty?: number;
  readonly ties?: Network['ties'];
  /** Each line's flow, from what is injected at each node. */
  flows(injections: Float64Array): Float64Array;
  /** By node: the MW that a MW injected there adds to the line's flow. */
  shiftFactors(line: number): Float64Array;
}

export function createGrid(network: Network): Grid {
  const size = network.nodes.length;
  const place = new Map(network.nodes.map((id, node) => [id, node]));
  const ids = branchIds(network);
  const branches = [...network.lines, ...network.links].map((branch, i): Branch => {
    const { limit = Infinity, reverseLimit = limit } = branch;
    return { id: ids[i], from: place.get(branch.from)!, to: place.get(branch.to)!, limit, reverseLimit };
  });
  const lines = branches.slice(0, network.lines.length);
  const links = branches.slice(lines.length);
  const weights = Float64Array.from(network.lines, ({ reactance }) => 1 / reactance);
  const driven = weights.map((weight, i) => (-weight * network.baseMva * network.lines[i].phaseShift * Math.PI) / 180);
  const anglesOf = potentialSolver(
    size,
    lines.map(({ from, to }, i) => ({ from, to, weight: weights[i] })),
  );
  if (!anglesOf) throw new InputError('positive and negative reactances cancel out, so the flows are undecided');
  const shifters = [...driven.keys()].filter((line) => driven[line] !== 0);

  function flows(injections: Float64Array): Float64Array {
    const net = injections.slice();
    for (const line of shifters) {
      net[lines[line].from] -= driven[line];
      net[lines[line].to] += driven[line];
    }
    const angles = anglesOf!(net);
    const result = driven.slice();
    for (let i = 0; i < lines.length; i++) result[i] += weights[i] * (angles[lines[i].from] - angles[lines[i].to]);
    return result;
  }

  const factors: Float64Array[] = [];
  function shiftFactors(line: number): Float64Array {
    if (factors[line]) return factors[line];
    const { from, to } = lines[line];
    const ends = new Float64Array(size);
    ends[from] = weights[line];
    ends[to] = -weights[line];
    // What is left of an exact zero would only fill the solver's rows.
    return (factors[line] = anglesOf!(ends).map((factor) => (Math.abs(factor) < 1e-11 ? 0 : factor)));
  }

  const regionOf = connectedParts(size, [...lines, ...links.filter((link) => link.limit + link.reverseLimit > 0)]);
  return {
    size,
    lines,
    links,
    islandOf: connectedParts(size, lines),
    regionOf,
    regions: new Set(regionOf).size,
    loopFlows: flows(new Float64Array(size)),
    overloadPenalty: network.overloadPenalty,
    ties: network.ties,
    flows,
    shiftFactors,
  };
}

export const ONE_NODE = createGrid({ nodes: [SYSTEM_NODE], lines: [], links: [], baseMva: 1 });

/** A flow this many MW over a limit is rounding error. */
const FLOW_TOLERANCE = 1e-6;

/** The MW by which a flow is beyond a branch's limits, or 0. */
export function overload({ limit, reverseLimit }: Branch, flow: number): number {
  const over = Math.max(flow - limit, -flow - reverseLimit);
  return over > FLOW_TOLERANCE ? over : 0;
}
