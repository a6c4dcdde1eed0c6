// Under redispatch the markets clear by zone. Their positions must be possible too, and are left only for a reason.
import { branchIds, REDISPATCH, type Network } from '../../../market/network.js';
import { differs, exceeds, say, SLACK } from '../breach.js';
import { placesOf, Sheet } from '../evidence/books.js';
import { energyPrice, type Evidence } from '../evidence/evidence.js';
import type { Need } from './loads.js';
import { wiresOf, type Wires } from './network.js';
import { maySpill, reachAfter, runnable } from './plant.js';
import type { Running } from './running.js';

/** The network of the zones: each is one node, and the lines and links between them are as they are, but shift no phase. */
export function zonalWiresOf(network: Network): Wires {
  const places = placesOf(network.nodes);
  const zoneOf = (node: string): string => network.zones?.[places.get(node)!] ?? '';
  const ids = branchIds(network);
  const between = <T extends Network['links'][number]>(branches: readonly T[], first: number): T[] =>
    branches
      .map((one, i) => ({ ...one, id: ids[first + i], from: zoneOf(one.from), to: zoneOf(one.to) }))
      .filter(({ from, to }) => from !== to);
  const nodes = [...new Set(network.nodes.map(zoneOf))];
  const lines = between(network.lines, 0).map((line) => ({ ...line, phaseShift: 0 }));
  const wires = wiresOf({ ...network, nodes, lines, links: between(network.links, network.lines.length) });
  const [zones, rows] = [nodes, ids].map(placesOf);
  return {
    ...wires,
    nodeOf: network.nodes.map((node) => zones.get(zoneOf(node))!),
    rows: wires.branches.map(({ id }) => rows.get(id)!),
  };
}

export const movesOf = ({ positions }: Evidence): Sheet => positions.of(`real-time ${REDISPATCH}`);

/** The day with the real-time auction's positions in place of what ran. */
export function asTraded(evidence: Evidence): Evidence {
  const { day, parties, energy } = evidence;
  const moves = movesOf(evidence);
  if (moves.row(0).length === 0) return evidence;
  const traded = new Sheet(day.count, parties.length);
  for (let t = 0; t < day.count; t++)
    for (const { place } of parties) traded.put(t, place, energy['real-time'].at(t, place) - moves.at(t, place));
  return { ...evidence, energy: { ...energy, 'real-time': traded } };
}

/** A plant's positions follow on from its last one, and not from what it ran. */
function checkPlant(traded: Evidence, { plant, limits, standings }: Running): void {
  let before = standings[0].output;
  for (let t = 0; t < traded.day.count; t++) {
    for (const stage of traded.stages.slice(1)) {
      const sold = traded.energy[stage].at(t, plant.place);
      const most = Math.min(runnable(traded, plant, stage, t) ?? 0, reachAfter(limits, before));
      const least = Math.min(0, limits.minimum);
      if (!exceeds(sold, most) && !exceeds(least, sold)) continue;
      traded.breach('delivery', plant, t, say`its ${stage} position of ${sold} MW is outside ${least} to ${most}`);
    }
    before = maySpill(traded, 'real-time', t, plant.node) ? undefined : traded.energy['real-time'].at(t, plant.place);
  }
}

function checkZonePrices(evidence: Evidence, { network, nodeOf }: Wires): void {
  for (const stage of evidence.stages) {
    for (let t = 0; t < evidence.day.count; t++) {
      const prices: number[] = [];
      const split = nodeOf!.find((zone, node) => {
        const price = energyPrice(evidence, stage, t, node);
        return !Number.isNaN(price) && differs((prices[zone] ??= price), price);
      });
      if (split === undefined) continue;
      const message = `the zone ${JSON.stringify(network.nodes[split])} has more than one ${stage} price`;
      evidence.breach('payment', evidence.iso, t, message);
    }
  }
}

/** Whether the lines could carry the positions with the links idle. */
function linesHold({ parties, energy }: Evidence, { network, branches, lineFlows }: Wires, t: number): boolean {
  const left = new Float64Array(network.nodes.length);
  for (const { node, place } of parties) left[node] += energy['real-time'].at(t, place);
  const within = lineFlows(left).map((flow, i) => {
    left[branches[i].from] -= flow;
    left[branches[i].to] += flow;
    return flow < branches[i].limit - SLACK && -flow < branches[i].reverseLimit - SLACK;
  });
  return within.every(Boolean) && left.every((power) => Math.abs(power) < 1e-7);
}

/** Ramps, commitment and stores can call for a move before or after a line is full, and shed load for one at any time. */
function checkNeed(
  evidence: Evidence,
  traded: Evidence,
  wires: Wires,
  plants: readonly Running[],
  needs: readonly Need[],
): void {
  const tied = plants.some(({ limits }) => limits.switched || Math.min(limits.rampUp, limits.rampDown) < Infinity);
  if (tied || evidence.all('storage').length + evidence.all('alce').length + evidence.all('aev').length > 0) return;
  const moves = movesOf(evidence);
  for (let t = 0; t < evidence.day.count; t++) {
    const moved = evidence.parties.find(({ place }) => Math.abs(moves.at(t, place)) > SLACK);
    const served = ({ party, least }: Need): boolean =>
      least[t] + traded.energy['real-time'].at(t, party.place) < SLACK / 10;
    if (!moved || !needs.every(served) || !linesHold(traded, wires, t)) continue;
    const message = say`it is redispatched by ${moves.at(t, moved.place)} MW, but the lines could carry the market's result`;
    evidence.breach('schedule', moved, t, message);
  }
}

export function checkZones(
  evidence: Evidence,
  { real, zonal }: Readonly<Record<'real' | 'zonal', Wires>>,
  plants: readonly Running[],
  needs: readonly Need[],
): void {
  const traded = asTraded(evidence);
  for (const running of plants) checkPlant(traded, running);
  checkZonePrices(evidence, zonal);
  checkNeed(evidence, traded, real, plants, needs);
}
