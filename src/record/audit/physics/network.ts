// The flows follow from the dispatch and the links, by Kirchhoff's laws, and must keep within their limits.
import { branchIds, type Network } from '../../../market/network.js';
import type { Stage } from '../../../market/rules.js';
import { connectedParts, potentialSolver } from '../../../math/laplacian.js';
import { placesOf } from '../evidence/books.js';
import { say } from '../breach.js';
import type { Evidence } from '../evidence/evidence.js';

/** MW. The solver's rounding at every node adds up on a line. */
const FLOW_SLACK = 1e-4;

interface Branch {
  readonly id: string;
  readonly from: number;
  readonly to: number;
  readonly limit: number;
  readonly reverseLimit: number;
}

export interface Wires {
  readonly network: Network;
  /** Lines, and then links. */
  readonly branches: readonly Branch[];
  /** For a network of zones: the zone of each of the run's nodes, and the place of each branch among the run's. */
  readonly nodeOf?: readonly number[];
  readonly rows?: readonly number[];
  /** Each line's flow from what is injected at each node. */
  lineFlows(injections: Float64Array): number[];
}

export function wiresOf(network: Network): Wires {
  const places = placesOf(network.nodes);
  const ids = branchIds(network);
  const branches = [...network.lines, ...network.links].map(
    ({ from, to, limit = Infinity, reverseLimit = limit }, i): Branch => {
      return { id: ids[i], from: places.get(from)!, to: places.get(to)!, limit, reverseLimit };
    },
  );
  const lines = network.lines.map(({ reactance, phaseShift }, i) => ({
    ...branches[i],
    weight: network.baseMva / reactance,
    shift: (phaseShift / 180) * Math.PI,
  }));
  const anglesOf = potentialSolver(places.size, lines)!;
  function lineFlows(injections: Float64Array): number[] {
    const shifted = injections.slice();
    for (const { from, to, weight, shift } of lines) {
      shifted[from] += weight * shift;
      shifted[to] -= weight * shift;
    }
    const angles = anglesOf(shifted);
    return lines.map(({ from, to, weight, shift }) => weight * (angles[from] - angles[to] - shift));
  }
  return { network, branches, lineFlows };
}

function checkFlows(evidence: Evidence, wires: Wires, stage: Stage, t: number): void {
  const { network, branches, lineFlows, nodeOf, rows } = wires;
  const { iso, parties } = evidence;
  const all = evidence.flows.of(stage).row(t);
  const listed = rows?.map((row) => all[row]) ?? all;
  const lineCount = network.lines.length;
  const left = new Float64Array(network.nodes.length);
  const carry = (flow: number, i: number): void => {
    left[branches[i].from] -= flow;
    left[branches[i].to] += flow;
  };
  for (const { node, place } of parties) left[nodeOf?.[node] ?? node] += evidence.energy[stage].at(t, place);
  for (let i = lineCount; i < branches.length; i++) carry(listed[i], i);
  const flows = lineFlows(left);
  // Flows from angles keep the loop law whatever the angles are, so this balance also proves the solver right.
  flows.forEach(carry);
  const unbalanced = left.findIndex((power) => Math.abs(power) > FLOW_SLACK);
  if (unbalanced >= 0) {
    const island = network.nodes[unbalanced];
    const message = say`${stage} energy is ${left[unbalanced]} MW out of balance in the island of node ${island}`;
    return evidence.breach('delivery', iso, t, message);
  }

  // A scenario can allow overloads at a penalty, and a phase shift can force one. Either way the line has a price.
  const mayOverload = network.overloadPenalty !== undefined || network.lines.some(({ phaseShift }) => phaseShift !== 0);
  branches.forEach(({ id, limit, reverseLimit }, i) => {
    const flow = flows[i] ?? listed[i];
    const most = flow < 0 ? reverseLimit : limit;
    const allowed = i < lineCount && mayOverload && evidence.shadowPrices.of(stage).at(t, rows?.[i] ?? i) !== 0;
    const breach = (why: string): void =>
      evidence.breach('line-limit', iso, t, say`${id} carries ${flow} MW of ${stage} energy, but ${why}`);
    if (Math.abs(flow) > most + FLOW_SLACK && !allowed) breach(say`its limit is ${most}`);
    else if (Math.abs(flow - listed[i]) > FLOW_SLACK) breach(say`flows.csv gives ${listed[i]}`);
  });
}

/** Under redispatch the stages before real time keep only to the network of the zones. */
export function checkNetwork(evidence: Evidence, real: Wires, zonal = real): void {
  for (const stage of evidence.stages)
    for (let t = 0; t < evidence.day.count; t++) checkFlows(evidence, stage === 'real-time' ? real : zonal, stage, t);
}

/** Numbers the nodes alike that could surely have sent one another a little more power in real time. */
export function openZones(evidence: Evidence, { network, branches }: Wires, t: number): number[] {
  const flows = evidence.flows.of('real-time').row(t);
  const full = branches.map(({ limit, reverseLimit }, i) => Math.min(limit - flows[i], reverseLimit + flows[i]) < 1e-3);
  const lines = branches.slice(0, network.lines.length);
  const islands = connectedParts(network.nodes.length, lines);
  const congested = new Set(lines.filter((_, i) => full[i]).map(({ from }) => islands[from]));
  const open = branches.filter(({ from }, i) => !full[i] && (i >= lines.length || !congested.has(islands[from])));
  return connectedParts(network.nodes.length, open);
}
