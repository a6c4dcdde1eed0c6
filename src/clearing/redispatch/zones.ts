import { branchIds, type Network } from '../../market/network.js';
import { createGrid, type Branch, type Grid } from '../network/grid.js';

/**
 * The network as a zonal market sees it: each zone's nodes are merged into one, and only the lines and links between
 * zones are left. It still counts by node, so that prices and orders keep their places.
 */
export function createZonalGrid(network: Network): Grid {
  const { nodes, zones } = network;
  const place = new Map(nodes.map((id, node) => [id, node]));
  const numbers = new Map([...new Set(zones ?? [null])].map((zone, i) => [zone, i]));
  const zoneOf = nodes.map((_, node) => numbers.get(zones?.[node] ?? null)!);
  const ids = branchIds(network);

  function between<T extends Network['links'][number]>(
    branches: readonly T[],
    first: number,
  ): (Pick<Branch, 'from' | 'to'> & { merged: T })[] {
    return branches.flatMap((branch, i) => {
      const [from, to] = [place.get(branch.from)!, place.get(branch.to)!];
      const merged = { ...branch, id: ids[first + i], from: String(zoneOf[from]), to: String(zoneOf[to]) };
      return zoneOf[from] === zoneOf[to] ? [] : { from, to, merged };
    });
  }
  const [lines, links] = [between(network.lines, 0), between(network.links, network.lines.length)];
  const grid = createGrid({
    ...network,
    nodes: [...numbers.values()].map(String),
    // Without the reactance within zones, a phase shift would drive far more round a loop than it really does.
    lines: lines.map(({ merged }) => ({ ...merged, phaseShift: 0 })),
    links: links.map(({ merged }) => merged),
  });
  const atNodes = (branches: readonly Branch[], ends: readonly { from: number; to: number }[]): Branch[] =>
    branches.map((branch, i) => ({ ...branch, from: ends[i].from, to: ends[i].to }));
  const factors: Float64Array[] = [];
  return {
    ...grid,
    size: nodes.length,
    zoneOf,
    lines: atNodes(grid.lines, lines),
    links: atNodes(grid.links, links),
    islandOf: zoneOf.map((zone) => grid.islandOf[zone]),
    regionOf: zoneOf.map((zone) => grid.regionOf[zone]),
    flows(injections) {
      const byZone = new Float64Array(grid.size);
      for (let node = 0; node < zoneOf.length; node++) byZone[zoneOf[node]] += injections[node];
      return grid.flows(byZone);
    },
    shiftFactors: (line) => (factors[line] ??= Float64Array.from(zoneOf, (zone) => grid.shiftFactors(line)[zone])),
  };
}
