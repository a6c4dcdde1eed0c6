import type { PriceLimits } from '../../market/curve.js';
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { overload, type Grid } from './grid.js';

/** The most lines taken on at once. Relieving the worst usually relieves most of the others. */
const BATCH = 30;

/** Where phase shifts alone overload a line, no dispatch may relieve it. This many price ranges is the penalty. */
const LAST_RESORT = 1000;

/** One interval's network within a program: a balance for each island, and the limits of those lines that need one. */
export class Transmission {
  /** For each link, its columns of flow forwards and backwards. */
  readonly linkColumns: (readonly [number, number])[];
  private readonly injections: { node: number; column: number; factor: number }[] = [];
  private readonly fixed: Float64Array;
  private balances: number[] = [];
  private readonly limits = new Map<number, number>();
  private readonly penalty?: number;

  /** `weight` multiplies the interval's costs in the objective. */
  constructor(
    private readonly program: LiveProgram,
    private readonly grid: Grid,
    { priceFloor, priceCap }: PriceLimits,
    readonly weight: number,
  ) {
    this.fixed = new Float64Array(grid.size);
    this.linkColumns = grid.links.map((link) => [
      program.column(0, 0, link.limit),
      program.column(0, 0, link.reverseLimit),
    ]);
    const stuck = grid.lines.some((line, i) => overload(line, grid.loopFlows[i]) > 0);
    this.penalty = grid.overloadPenalty ?? (stuck ? LAST_RESORT * (priceCap - priceFloor) : undefined);
  }

  /** No column may come twice. */
  inject(node: number, column: number, factor = 1): void {
    this.injections.push({ node, column, factor });
  }

  injectFixed(node: number, power: number): void {
    this.fixed[node] += power;
  }

  /** Call it once all is injected. */
  balance(): void {
    const { islandOf, links } = this.grid;
    const islands: { terms: Term[]; fixed: number }[] = [];
    islandOf.forEach((island, node) => ((islands[island] ??= { terms: [], fixed: 0 }).fixed += this.fixed[node]));
    for (const { node, column, factor } of this.injections) islands[islandOf[node]].terms.push([column, factor]);
    links.forEach(({ from, to }, i) => {
      if (islandOf[from] === islandOf[to]) return;
      islands[islandOf[from]].terms.push(...this.linkTerms(i, -1));
      islands[islandOf[to]].terms.push(...this.linkTerms(i, 1));
    });
    this.balances = islands.map(({ terms, fixed }) => this.program.row(-fixed, -fixed, terms));
  }

  /** Of the lines, and then of the links. */
  flows(values: Float64Array): Float64Array {
    const { grid } = this;
    const net = this.fixed.slice();
    for (const { node, column, factor } of this.injections) net[node] += factor * values[column];
    const flows = new Float64Array(grid.lines.length + grid.links.length);
    grid.links.forEach(({ from, to }, i) => {
      const flow = values[this.linkColumns[i][0]] - values[this.linkColumns[i][1]];
      flows[grid.lines.length + i] = flow;
      net[from] -= flow;
      net[to] += flow;
    });
    flows.set(grid.flows(net));
    return flows;
  }

  /** Takes on the limits of the lines that these flows load beyond a share of their limit. Whether there were any. */
  watch(flows: Float64Array, share = 1): boolean {
    const { lines } = this.grid;
    const over: number[] = [];
    for (let i = 0; i < lines.length; i++)
      if (overload(lines[i], flows[i] / share) && !this.limits.has(i)) over.push(i);
    const loading = (line: number): number =>
      Math.abs(flows[line]) / (1 + (flows[line] > 0 ? lines[line].limit : lines[line].reverseLimit));
    for (const line of over.sort((a, b) => loading(b) - loading(a)).slice(0, BATCH)) this.limit(line);
    return over.length > 0;
  }

  /** Takes on the limits of the lines that had a shadow price in a like interval. */
  expect(shadowPrices: Float64Array): void {
    this.grid.lines.forEach((_, line) => shadowPrices[line] > 0 && this.limit(line));
  }

  /** By node, per MWh. */
  prices(duals: Float64Array): number[] {
    const prices = this.grid.islandOf.map((island) => duals[this.balances[island]] / this.weight);
    for (const [line, row] of this.limits) {
      if (!duals[row]) continue;
      this.grid.shiftFactors(line).forEach((factor, node) => (prices[node] += (factor * duals[row]) / this.weight));
    }
    return prices;
  }

  /** What a MW more of limit would save per hour, for the lines and then the links. */
  shadowPrices(duals: Float64Array): Float64Array {
    const { lines, links } = this.grid;
    const prices = this.prices(duals);
    const shadow = new Float64Array(lines.length + links.length);
    for (const [line, row] of this.limits) shadow[line] = Math.abs(duals[row] ?? 0) / this.weight;
    links.forEach(({ from, to }, i) => (shadow[lines.length + i] = Math.abs(prices[to] - prices[from])));
    return shadow.map((price) => (price < 1e-9 ? 0 : price));
  }

  private linkTerms(link: number, factor: number): Term[] {
    const [forwards, backwards] = this.linkColumns[link];
    return [
      [forwards, factor],
      [backwards, -factor],
    ];
  }

  private limit(line: number): void {
    const { program, grid, penalty } = this;
    const factors = grid.shiftFactors(line);
    const terms = this.injections.map(({ node, column, factor }): Term => [column, factor * factors[node]]);
    grid.links.forEach(({ from, to }, i) => terms.push(...this.linkTerms(i, factors[to] - factors[from])));
    if (penalty !== undefined) {
      for (const sign of [1, -1]) terms.push([program.column(penalty * this.weight, 0, Infinity), sign]);
    }
    const given = this.fixed.reduce((flow, power, node) => flow + power * factors[node], grid.loopFlows[line]);
    const { limit, reverseLimit } = grid.lines[line];
    this.limits.set(line, program.row(-reverseLimit - given, limit - given, terms));
  }
}
