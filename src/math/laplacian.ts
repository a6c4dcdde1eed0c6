export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
}

/** One node taken out of the graph: its neighbours at that time, and each one's share of its total weight. */
interface Step {
  readonly node: number;
  readonly total: number;
  readonly neighbours: Int32Array;
  readonly shares: Float64Array;
}

/** The node's weights become edges between its neighbours (Kron reduction). Undefined if they cancel out. */
function eliminate(graph: Map<number, number>[], node: number): Step | undefined {
  const neighbours = Int32Array.from(graph[node].keys());
  const weights = Float64Array.from(graph[node].values());
  const total = weights.reduce((a, b) => a + b, 0);
  if (Math.abs(total) < 1e-9 * weights.reduce((a, b) => a + Math.abs(b), 0) || (total === 0 && weights.length > 0))
    return undefined;
  neighbours.forEach((one, i) => {
    graph[one].delete(node);
    neighbours.forEach((other, j) => {
      if (i !== j) graph[one].set(other, (graph[one].get(other) ?? 0) + (weights[i] * weights[j]) / total);
    });
  });
  return { node, total, neighbours, shares: weights.map((weight) => weight / total) };
}

/** Nodes with few neighbours go first, which keeps the graph sparse. */
function eliminateAll(size: number, edges: readonly Edge[]): Step[] | undefined {
  const graph = Array.from({ length: size }, () => new Map<number, number>());
  for (const { from, to, weight } of edges) {
    graph[from].set(to, (graph[from].get(to) ?? 0) + weight);
    graph[to].set(from, (graph[to].get(from) ?? 0) + weight);
  }
  const steps: Step[] = [];
  let left = graph.map((_, node) => node);
  for (let most = 1; left.length > 0;) {
    const before = left.length;
    left = left.filter((node) => {
      const step = graph[node].size <= most ? eliminate(graph, node) : undefined;
      if (step) steps.push(step);
      return !step;
    });
    if (left.length < before) continue;
    if (most >= size) return undefined;
    most = Math.ceil(most * 1.25);
  }
  return steps;
}

/**
 * Gives the function that finds the nodes' potentials from what is injected at each. One node of each connected part
 * is at zero and takes up any imbalance. Undefined where negative weights leave the potentials undecided.
 */
export function potentialSolver(
  size: number,
  edges: readonly Edge[],
): ((injections: Float64Array) => Float64Array) | undefined {
  const steps = eliminateAll(size, edges);
  if (!steps) return undefined;
  return (injections) => {
    const values = injections.slice();
    for (const { node, neighbours, shares } of steps) {
      for (let i = 0; i < shares.length; i++) values[neighbours[i]] += shares[i] * values[node];
    }
    for (let k = steps.length - 1; k >= 0; k--) {
      const { node, total, neighbours, shares } = steps[k];
      let potential = shares.length === 0 ? 0 : values[node] / total;
      for (let i = 0; i < shares.length; i++) potential += shares[i] * values[neighbours[i]];
      values[node] = potential;
    }
    return values;
  };
}

/** Numbers the connected parts of a graph from 0, and gives each node's part. */
export function connectedParts(size: number, edges: readonly Omit<Edge, 'weight'>[]): number[] {
  const parent = Array.from({ length: size }, (_, node) => node);
  function root(node: number): number {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  }
  for (const { from, to } of edges) parent[root(from)] = root(to);
  const numbers = new Map<number, number>();
  return parent.map((_, node) => {
    if (!numbers.has(root(node))) numbers.set(root(node), numbers.size);
    return numbers.get(root(node))!;
  });
}
