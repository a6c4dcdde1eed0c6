import { join } from 'node:path';
import type { Day } from '../../../market/calendar.js';
import { branchIds } from '../../../market/network.js';
import { SYSTEM_NODE, type Stage } from '../../../market/rules.js';
import type { Scenario } from '../../../scenario/load.js';
import type { RunFolder } from '../../folder.js';
import { openParquetTable } from './parquet-table.js';
import { Damage, numberIn, openTable, placeOf, type Table } from './table.js';

const STAGES: readonly Stage[] = ['day-ahead', 'intermediate', 'real-time'];

/** Numbers by interval, and by agent, node or line. */
export class Sheet {
  private readonly values: Float64Array;

  constructor(
    intervals: number,
    private readonly width: number,
  ) {
    this.values = new Float64Array(intervals * width).fill(NaN);
  }

  /** NaN where the table has no row. */
  given(t: number, place: number): number {
    return this.values[t * this.width + place] ?? NaN;
  }

  at(t: number, place: number): number {
    return this.given(t, place) || 0;
  }

  row(t: number): Float64Array {
    return this.values.subarray(t * this.width, (t + 1) * this.width);
  }

  has(t: number): boolean {
    return this.row(t).some((value) => !Number.isNaN(value));
  }

  add(t: number, place: number, value: number): void {
    this.values[t * this.width + place] = this.at(t, place) + value;
  }

  put(t: number, place: number, value: number): void {
    if (!Number.isNaN(this.given(t, place))) throw new Damage('it repeats an earlier row');
    this.values[t * this.width + place] = value;
  }
}

/** A table's sheets by name. A name that it lacks gives an empty one. */
export class Sheets {
  readonly named = new Map<string, Sheet>();
  private readonly empty = new Sheet(0, 0);

  constructor(
    private readonly intervals: number,
    private readonly width: number,
  ) {}

  of(name: string): Sheet {
    return this.named.get(name) ?? this.empty;
  }

  open(name: string): Sheet {
    return this.named.get(name) ?? this.named.set(name, new Sheet(this.intervals, this.width)).get(name)!;
  }
}

export interface ContractRow {
  readonly t: number;
  readonly id: string;
  readonly type: string;
  readonly seller: number;
  readonly buyer: number;
  readonly power: number;
  readonly strike: number;
  readonly premium: number;
}

/** One day of a run's tables. Prices, volumes and positions are named `<stage> <product>`, as their payments are. */
export interface Books {
  readonly prices: Sheets;
  readonly volumes: Sheets;
  readonly positions: Sheets;
  /** What each agent got less what it paid, by reason. */
  readonly receipts: Sheets;
  readonly states: Sheets;
  /** By stage. */
  readonly flows: Sheets;
  readonly shadowPrices: Sheets;
  readonly signed: readonly ContractRow[];
  readonly exercised: readonly ContractRow[];
}

const HEADERS = {
  prices: 'time,stage,product,node,price,volume',
  dispatch: 'time,stage,agent,product,power',
  ledger: 'time,payer,payee,reason,amount',
  contracts: 'time,event,contract,type,seller,buyer,power,strike,premium',
  states: 'time,agent,name,value',
  flows: 'time,stage,line,from,to,flow,limit,shadowPrice',
};

export type Tables = Readonly<Record<Exclude<keyof typeof HEADERS, 'flows'>, Table> & { flows?: Table }>;

export function openTables({ path, scenario, tables }: RunFolder, expected: (date: string) => boolean): Tables {
  const names = Object.entries(HEADERS).filter(([name]) => name !== 'flows' || scenario.settings.network);
  const open = (file: string, header: string): Table =>
    tables === 'parquet' ? openParquetTable(path, file, header) : openTable(join(path, file), header, expected);
  return Object.fromEntries(names.map(([name, header]) => [name, open(`${name}.csv`, header)])) as Tables;
}

/** Comes before `readBooks` for each day. */
export async function loadDay(tables: Tables, day: Day): Promise<void> {
  for (const table of Object.values(tables)) await table.load?.(day);
}

export const placesOf = (names: readonly string[]): Map<string, number> => new Map(names.map((name, i) => [name, i]));

export function energyStages({ settings }: Scenario): Stage[] {
  return STAGES.filter((stage) => stage !== 'intermediate' || settings.market.intermediateEnergy);
}

export function isZonal({ settings }: Scenario): boolean {
  return settings.network !== undefined && settings.market.congestion === 'redispatch';
}

/** Before real time a zonal market has flows only between its zones. */
function branchesAhead(scenario: Scenario, branches: readonly string[]): readonly (string | undefined)[] {
  if (!isZonal(scenario)) return branches;
  const { nodes, zones, lines, links } = scenario.settings.network!;
  const zoneOf = new Map(nodes.map((node, place) => [node, zones?.[place]]));
  return [...lines, ...links].map(({ from, to }, i) => (zoneOf.get(from) === zoneOf.get(to) ? undefined : branches[i]));
}

function stageIn(cell: string): Stage {
  const stage = STAGES.find((one) => one === cell);
  if (!stage) throw new Damage(`${JSON.stringify(cell.slice(0, 60))} is no stage`);
  return stage;
}

/** Rows come in long runs of one stage and product, so the last sheet is kept at hand. */
function auctionSheets(sheets: Sheets): (stage: string, product: string) => Sheet {
  let last: { stage: string; product: string; sheet: Sheet } | undefined;
  return (stage, product) => {
    if (last?.stage !== stage || last.product !== product)
      last = { stage, product, sheet: sheets.open(`${stageIn(stage)} ${product}`) };
    return last.sheet;
  };
}

/** Every run writes these rows, so a table without one has been cut. */
function checkComplete(tables: Tables, books: Books, scenario: Scenario, day: Day, branches: readonly string[]): void {
  const { agents, settings } = scenario;
  function need(table: Table, sheet: Sheet, names: readonly (string | undefined)[], what: string): void {
    day.times.forEach((time, t) => {
      const lacking = names.find((name, place) => name !== undefined && Number.isNaN(sheet.given(t, place)));
      if (lacking !== undefined) throw table.damaged(`it has no ${what} row for ${lacking} at ${time}`);
    });
  }
  const traders = agents.map(({ id, kind }) => (kind === 'iso' ? undefined : id));
  for (const stage of energyStages(scenario)) {
    const name = `${stage} energy`;
    need(tables.dispatch, books.positions.of(name), traders, name);
    need(tables.prices, books.volumes.of(name), settings.network?.nodes ?? [SYSTEM_NODE], name);
    if (tables.flows)
      need(
        tables.flows,
        books.flows.of(stage),
        stage === 'real-time' ? branches : branchesAhead(scenario, branches),
        stage,
      );
  }
}

export function readBooks(tables: Tables, scenario: Scenario, day: Day): Books {
  const { network } = scenario.settings;
  const branches = network ? branchIds(network) : [];
  const [times, agents, nodes, lines] = [
    day.times,
    scenario.agents.map(({ id }) => id),
    network?.nodes ?? [SYSTEM_NODE],
    branches,
  ].map(placesOf);
  const sheets = (places: ReadonlyMap<string, number>): Sheets => new Sheets(day.count, places.size);
  const [prices, volumes] = [nodes, nodes].map(sheets);
  const [positions, receipts, states] = [agents, agents, agents].map(sheets);
  const [flows, shadowPrices] = [lines, lines].map(sheets);
  const events = new Map<string, ContractRow[]>(['signed', 'exercised'].map((event) => [event, []]));
  const agentIn = (cell: string): number => placeOf(cell, agents, 'agent');
  let last = { time: day.times[0], t: 0 };
  const read = (table: Table | undefined, visit: (t: number, cells: readonly string[]) => void): void =>
    table?.read(day.date, (cells) => {
      if (cells[0] !== last.time) last = { time: cells[0], t: placeOf(cells[0], times, 'interval') };
      visit(last.t, cells);
    });

  const [priceSheet, volumeSheet, positionSheet] = [prices, volumes, positions].map(auctionSheets);
  read(tables.prices, (t, [, stage, product, node, price, volume]) => {
    const place = product === 'energy' ? placeOf(node, nodes, 'node') : 0;
    volumeSheet(stage, product).put(t, place, numberIn(volume, 'volume'));
    if (price !== '') priceSheet(stage, product).put(t, place, numberIn(price, 'price'));
  });
  read(tables.dispatch, (t, [, stage, agent, product, power]) =>
    positionSheet(stage, product).put(t, agentIn(agent), numberIn(power, 'power')),
  );
  read(tables.ledger, (t, [, payer, payee, reason, cell]) => {
    const [sheet, amount] = [receipts.open(reason), numberIn(cell, 'amount')];
    sheet.add(t, agentIn(payer), -amount);
    sheet.add(t, agentIn(payee), amount);
  });
  read(tables.states, (t, [, agent, name, value]) =>
    states.open(name).put(t, agentIn(agent), numberIn(value, 'value')),
  );
  read(tables.flows, (t, [, stage, line, , , flow, , shadowPrice]) => {
    const place = placeOf(line, lines, 'line');
    flows.open(stageIn(stage)).put(t, place, numberIn(flow, 'flow'));
    shadowPrices.open(stage).put(t, place, numberIn(shadowPrice, 'shadowPrice'));
  });
  read(tables.contracts, (t, [, event, id, type, seller, buyer, power, strike, premium]) => {
    const rows = events.get(event);
    if (!rows) throw new Damage(`${JSON.stringify(event.slice(0, 60))} is no event`);
    rows.push({
      t,
      id,
      type,
      seller: agentIn(seller),
      buyer: agentIn(buyer),
      power: numberIn(power, 'power'),
      strike: numberIn(strike, 'strike'),
      premium: event === 'signed' ? numberIn(premium, 'premium') : 0,
    });
  });

  const [signed, exercised] = events.values();
  const books = { prices, volumes, positions, receipts, states, flows, shadowPrices, signed, exercised };
  checkComplete(tables, books, scenario, day, branches);
  return books;
}
