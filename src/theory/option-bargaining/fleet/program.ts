import { Program } from '../../../math/solver.js';
import { mean, sum } from '../../../math/statistics.js';
import { feeds, periodsOf, plugged, type Horizon } from '../horizon.js';
import type { Stay } from './stays.js';
import type { Site } from './vehicles.js';

/** The columns of some of a stay's vehicles in one period. */
export interface Flow {
  readonly stay: number;
  readonly period: number;
  readonly charge: number;
  readonly discharge?: number;
}

export type Term = readonly [column: number, coefficient: number];

export function discharges(flows: readonly Flow[]): Term[] {
  return flows.flatMap(({ discharge }): Term[] => (discharge === undefined ? [] : [[discharge, 1]]));
}

/** Identical vehicles that move together. */
interface Block {
  /** Their number: a constant, or the column that chooses it. */
  readonly size: { readonly count: number } | { readonly column: number };
  /** For a period with a delivery. `shared` lets some feed while others charge, which is exact if only one happens. */
  mode(period: number): 'charge' | 'feed' | 'either' | 'shared';
}

/** Equations 12 to 17 and 19 for a fleet. Energy is counted in `unit` MWh, so that the solver's tolerances fit it. */
export class FleetProgram {
  readonly program = new Program();
  readonly flows: Flow[] = [];
  readonly unit: number;
  private readonly penalties: Term[] = [];

  /**
   * In the `exclusive` periods no vehicle both charges and discharges, which takes integers.
   * `shortPenalty` is per MWh below a required charge: only the site's limit makes that unavoidable.
   */
  constructor(
    stays: readonly Stay[],
    private readonly site: Site,
    private readonly horizon: Horizon,
    exclusive: ReadonlySet<number>,
    private readonly shortPenalty: number,
  ) {
    this.unit = mean(stays.map((stay) => stay.chargePower)) || 1;
    stays.forEach((stay, index) => {
      const periods = periodsOf(stay, horizon);
      const torn = periods.filter((period) => exclusive.has(period) && feeds(stay, this.horizon, period));
      for (const block of this.blocksOf(stay, torn)) this.addBlock(stay, index, periods, block);
    });
    this.addSiteLimit();
  }

  /** The flows at each of the horizon's prices. */
  slots(): Flow[][] {
    const slots = this.horizon.prices.map((): Flow[] => []);
    for (const flow of this.flows) slots[flow.period % slots.length].push(flow);
    return slots;
  }

  /** What a solution pays owners for leaving with other than their desired charge. */
  penaltiesOf(values: Float64Array): number {
    return this.unit * sum(this.penalties.map(([column, penalty]) => values[column] * penalty));
  }

  /** Few vehicles each choose for themselves. Many are counted by what they do in the torn periods, which is as exact. */
  private blocksOf({ count }: Stay, torn: readonly number[]): Block[] {
    if (torn.length === 0) return [{ size: { count }, mode: () => 'shared' }];
    if (count <= 2 ** torn.length) {
      const single: Block = { size: { count: 1 }, mode: (period) => (torn.includes(period) ? 'either' : 'shared') };
      return new Array<Block>(count).fill(single);
    }
    const columns = Array.from({ length: 2 ** torn.length }, () => this.program.column(0, 0, count, true));
    this.program.row(
      count,
      count,
      columns.map((column) => [column, 1]),
    );
    return columns.map((column, pattern) => ({
      size: { column },
      mode: (period) => (!torn.includes(period) ? 'shared' : (pattern >> torn.indexOf(period)) & 1 ? 'feed' : 'charge'),
    }));
  }

  /** Holds a sum between two amounts for each vehicle of a block. */
  private bound({ size }: Block, least: number, most: number, terms: readonly Term[]): void {
    const { program, unit } = this;
    if ('count' in size) return void program.row((least * size.count) / unit, (most * size.count) / unit, terms);
    if (least > -Infinity) program.row(0, Infinity, [...terms, [size.column, -least / unit]]);
    if (most < Infinity) program.row(-Infinity, 0, [...terms, [size.column, -most / unit]]);
  }

  /** A column of at most `most` MWh for each vehicle of a block. */
  private amount(block: Block, cost: number, most: number): number {
    if ('count' in block.size) return this.program.column(cost, 0, (most * block.size.count) / this.unit);
    const column = this.program.column(cost, 0, Infinity);
    if (most < Infinity) this.bound(block, -Infinity, most, [[column, 1]]);
    return column;
  }

  private addFlow(stay: Stay, block: Block, period: number): Pick<Flow, 'charge' | 'discharge'> {
    const { program, site, unit } = this;
    const { prices } = this.horizon;
    const [draw, feed] = [stay.chargePower, stay.dischargePower].map(
      (power) => power * plugged(stay, this.horizon, period),
    );
    const mode = feeds(stay, this.horizon, period) ? block.mode(period) : 'charge';
    const price = prices[period % prices.length] - site.tariff * site.chargeEfficiency;
    const charge = this.amount(block, price, mode === 'feed' ? 0 : draw);
    if (mode === 'charge') return { charge };
    const discharge = this.amount(block, site.wearCost + site.tariff / site.dischargeEfficiency, feed);
    if (mode === 'shared')
      this.bound(block, -Infinity, draw, [
        [charge, 1],
        [discharge, draw / feed],
      ]);
    if (mode === 'either') {
      const feeding = program.column(0, 0, 1, true);
      program.row(-Infinity, draw / unit, [
        [charge, 1],
        [feeding, draw / unit],
      ]);
      program.row(-Infinity, 0, [
        [discharge, 1],
        [feeding, -feed / unit],
      ]);
    }
    return { charge, discharge };
  }

  private addBlock(stay: Stay, index: number, periods: readonly number[], block: Block): void {
    const { site } = this;
    const { stored, min, max, desired } = stay;
    const gained: Term[] = [];
    let reachable = stored;
    for (const period of periods) {
      const { charge, discharge } = this.addFlow(stay, block, period);
      this.flows.push({ stay: index, period, charge, discharge });
      reachable += site.chargeEfficiency * stay.chargePower * plugged(stay, this.horizon, period);
      // The charge only rises between discharges, so its limits can be met only on either side of one.
      if (discharge !== undefined) {
        const fed: Term = [discharge, -1 / site.dischargeEfficiency];
        this.bound(block, Math.min(0, min - stored), Infinity, [...gained, fed]);
        this.bound(block, -Infinity, Math.max(0, max - stored), gained);
        gained.push(fed);
      }
      gained.push([charge, site.chargeEfficiency]);
    }
    const leaving: Term[] = [
      [this.amount(block, site.overchargePenalty, Math.max(max, stored) - desired), -1],
      [this.amount(block, site.underchargePenalty, desired - Math.min(stay.required, reachable)), 1],
    ];
    if (site.sitePower !== undefined) leaving.push([this.amount(block, this.shortPenalty, Infinity), 1]);
    for (const [column, sign] of leaving)
      this.penalties.push([column, sign < 0 ? site.overchargePenalty : site.underchargePenalty]);
    this.bound(block, desired - stored, desired - stored, [...gained, ...leaving]);
  }

  private addSiteLimit(): void {
    const { sitePower } = this.site;
    if (sitePower === undefined) return;
    const { edges } = this.horizon;
    this.slots().forEach((flows, slot) => {
      const most = (sitePower * (edges[slot + 1] - edges[slot])) / this.unit;
      const fed = discharges(flows);
      const drawn = flows.map(({ charge }): Term => [charge, 1]);
      this.program.row(-Infinity, most, [...drawn, ...fed.map(([column]): Term => [column, -1])]);
      // All of a delivery leaves the site, whatever other vehicles draw meanwhile.
      if (fed.length > 0) this.program.row(0, most, fed);
    });
  }
}
