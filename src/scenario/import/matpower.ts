import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { readText } from '../../data/index.js';
import { FORMAT } from '../limits.js';
import { tableText, type Imported } from './imported.js';
import { costsOf, dearestOf } from './matpower-costs.js';
import { numberOf, readCase, type CaseFile, type CaseRow } from './matpower-file.js';

const BRANCH_MODELS = ['matpower', 'powermodels'] as const;
export type BranchModel = (typeof BRANCH_MODELS)[number];

const ISOLATED = 4;

/** MW that stand in for an infinite limit on a unit, and a reactance that stands in for none. */
const UNLIMITED = 1e6;
const NO_REACTANCE = 1e-7;
/** Stands in for an infinite reactance: it lets a few kW pass, which the solver can still tell from none. */
const OPEN_REACTANCE = 1e4;

type Settings = Record<string, unknown>;

/** A case on its way to a scenario. */
interface Case {
  readonly baseMva: number;
  rows(field: string): readonly CaseRow[];
  /** The bus in a column, or undefined if it is isolated. */
  bus(row: CaseRow, column: number, name: string): number | undefined;
  /** Collects the rows to which one warning applies. */
  note(what: string, row: CaseRow): void;
}

function openCase({ scalars, matrices }: CaseFile, file: string, notes: Map<string, Set<number>>): Case {
  const missing = (field: string, why = 'Name a MATPOWER case file of version 2'): InputError =>
    new InputError(`${file}: has no mpc.${field}. ${why}`);
  for (const field of ['bus', 'gen']) if (!matrices.get(field)?.length) throw missing(field);
  if (!matrices.has('branch')) throw missing('branch');
  if (!matrices.get('gencost')?.length) throw missing('gencost', 'A case for power flow alone has no costs to offer');
  const version = scalars.get('version') ?? '2';
  if (version !== '2') throw new InputError(`${file}: has version ${version.slice(0, 20)}. Save it as version 2`);
  const baseMva = numberOf(scalars.get('baseMVA') ?? '') ?? NaN;
  if (!(baseMva > 0 && baseMva <= 1e6)) throw missing('baseMVA that is a plain, positive number');

  const types = new Map<number, number>();
  for (const row of matrices.get('bus')!) {
    const id = row.number(1, 'BUS_I');
    if (!Number.isInteger(id) || id < 0 || types.has(id))
      throw new InputError(`${row.place}: BUS_I is ${id}, but must be a whole number that no other bus has`);
    types.set(id, row.number(2, 'BUS_TYPE'));
  }
  return {
    baseMva,
    rows: (field) => matrices.get(field) ?? [],
    bus(row, column, name) {
      const id = row.number(column, name);
      if (!types.has(id)) throw new InputError(`${row.place}: ${name} is ${id}, which is not in mpc.bus`);
      return types.get(id) === ISOLATED ? undefined : id;
    },
    note: (what, row) => void notes.set(what, (notes.get(what) ?? new Set()).add(row.index)),
  };
}

/** Above 0 it is a limit in MW. The rest means none. */
const limitOf = (value: number): number => (value > 0 && value <= 1e9 ? value : Infinity);
const finite = (value: number): number | undefined => (value < 1e9 ? value : undefined);

const anglesOf = (row: CaseRow): number[] =>
  row.length < 13 ? [0, 0] : [row.number(12, 'ANGMIN', 'infinite'), row.number(13, 'ANGMAX', 'infinite')];

/** The limits on a branch's flow, forwards and backwards, that its rating and its limits on the angle come to. */
function limitsOf(data: Case, row: CaseRow, reactance: number, shift: number): Settings {
  const rating = limitOf(row.number(6, 'RATE_A', 'infinite'));
  const angles = anglesOf(row);
  let [backwards, forwards] = [rating, rating];
  if (angles.some((angle) => angle !== 0)) {
    const flows = angles.map((angle) => {
      const reached = Math.abs(angle) >= 360 ? angle * Infinity : angle - shift;
      return (data.baseMva * reached * Math.PI) / 180 / reactance;
    });
    const [low, high] = reactance > 0 ? flows : flows.toReversed();
    if (low > 0 || high < 0) data.note('Left out angle limits that rule out a flow of zero, of branch', row);
    else [backwards, forwards] = [Math.min(rating, 0 - low), Math.min(rating, high)];
  }
  return { limit: finite(forwards), reverseLimit: backwards === forwards ? undefined : Math.min(1e9, backwards) };
}

function lineOf(data: Case, row: CaseRow, model: BranchModel): Settings[] {
  const [from, to] = [data.bus(row, 1, 'F_BUS'), data.bus(row, 2, 'T_BUS')];
  const [r, x] = [row.number(3, 'BR_R'), row.number(4, 'BR_X')];
  const plain = model === 'matpower';
  let reactance = plain ? x * (row.number(9, 'TAP') || 1) : r === 0 ? x : (r * r + x * x) / x;
  // A branch that carries nothing still limits the angle between its ends.
  if (Math.abs(reactance) > 1e9 && anglesOf(row).some((angle) => angle !== 0 && Math.abs(angle) < 360)) {
    data.note(`A reactance of ${OPEN_REACTANCE} keeps the angle limits of what carries nothing, in branch`, row);
    reactance = OPEN_REACTANCE;
  }
  const idle = from === to || Math.abs(reactance) > 1e9;
  if (row.number(11, 'BR_STATUS') <= 0 || from === undefined || to === undefined || idle) {
    data.note('Left out, as out of service or carrying nothing, branch', row);
    return [];
  }
  if (Math.abs(reactance) < NO_REACTANCE) {
    data.note(`A reactance of ${NO_REACTANCE} stands in for none in branch`, row);
    reactance = NO_REACTANCE;
  }
  const shift = plain ? row.number(10, 'SHIFT') : 0;
  if (Math.abs(shift) > 360) throw new InputError(`${row.place}: SHIFT is ${shift}, but must be within 360 degrees`);
  const limits = limitsOf(data, row, reactance, shift);
  return [{ id: `branch-${row.index}`, from, to, reactance, ...limits, phaseShift: shift || undefined }];
}

function linkOf(data: Case, row: CaseRow): Settings[] {
  const [from, to] = [data.bus(row, 1, 'F_BUS'), data.bus(row, 2, 'T_BUS')];
  if (row.number(3, 'BR_STATUS') <= 0 || from === undefined || to === undefined || from === to) {
    data.note('Left out, as out of service, DC line', row);
    return [];
  }
  const [min, max] = [row.number(10, 'PMIN', 'infinite'), row.number(11, 'PMAX', 'infinite')];
  if (min > 0 || max < 0) data.note('Left out the least flow of DC line', row);
  if (row.length >= 17 && (row.number(16, 'LOSS0') || row.number(17, 'LOSS1')))
    data.note('Left out the losses of DC line', row);
  const [limit, reverseLimit] = [max, -min].map((value) => Math.min(1e9, Math.max(0, value)));
  return [{ id: `dcline-${row.index}`, from, to, limit, reverseLimit }];
}

/** Every unit in service, and the greatest size of a marginal cost. What a unit must draw joins its bus's load. */
function unitsOf(data: Case, loads: Map<number, number>): { units: Settings[]; dearest: number } {
  const [rows, costRows] = [data.rows('gen'), data.rows('gencost')];
  if (costRows.length !== rows.length && costRows.length !== 2 * rows.length)
    throw new InputError(`${costRows[0].place}: there are ${costRows.length} rows of costs for ${rows.length} units`);
  let dearest = 0;
  const units = rows.flatMap((row, i) => {
    const node = data.bus(row, 1, 'GEN_BUS');
    if (row.number(8, 'GEN_STATUS') <= 0 || node === undefined) {
      data.note('Left out, as out of service, unit', row);
      return [];
    }
    const max = Math.min(UNLIMITED, row.number(9, 'PMAX', 'infinite'));
    const min = Math.max(-UNLIMITED, row.number(10, 'PMIN', 'infinite'));
    if (min > max) throw new InputError(`${row.place}: PMIN is ${min}, which is above the PMAX of ${max}`);
    const origin = Math.min(0, max);
    loads.set(node, loads.get(node)! - origin);
    const costs = costsOf(costRows[i], { min, max, origin }, (what) => data.note(`${what}, for unit`, row));
    const highest = dearestOf(costs, Math.max(max, -min));
    if (!(highest <= 1e8 && Math.abs(costs.noLoadCost) < 1e15))
      throw new InputError(`${costRows[i].place}: its costs are too large to be money. Check their units`);
    dearest = Math.max(dearest, highest);
    const startCost = Math.max(0, costRows[i].number(2, 'STARTUP'));
    return [{ id: `gen-${row.index}`, node, capacity: max - origin, minOutput: min - origin, ...costs, startCost }];
  });
  return { units, dearest };
}

/** MW by bus in service: its load, and what its shunt draws at nominal voltage. */
function loadsOf(data: Case): Map<number, number> {
  const loads = new Map<number, number>();
  for (const row of data.rows('bus')) {
    const id = data.bus(row, 1, 'BUS_I');
    if (id === undefined) data.note('Left out, as isolated, the bus in row', row);
    else loads.set(id, row.number(3, 'PD') + row.number(5, 'GS'));
  }
  return loads;
}

/** One day of a MATPOWER case's load, which clears as its DC optimal power flow. */
export function importMatpower(
  path: string,
  warn: (message: string) => void,
  model: BranchModel = 'matpower',
): Imported {
  if (!BRANCH_MODELS.includes(model))
    throw new InputError(`--branch-model cannot be "${model}". Choose from ${BRANCH_MODELS.join(', ')}`);
  const notes = new Map<string, Set<number>>();
  const data = openCase(readCase(readText(path), path, warn), path, notes);
  const loads = loadsOf(data);
  const { units, dearest } = unitsOf(data, loads);
  if (units.length === 0) throw new InputError(`${path}: no unit is in service`);
  const tables = {
    nodes: [...loads.keys()].map((id) => ({ id })),
    lines: data.rows('branch').flatMap((row) => lineOf(data, row, model)),
    links: data.rows('dcline').flatMap((row) => linkOf(data, row)),
    generators: [
      ...units,
      ...[...loads]
        .filter(([, load]) => load < 0)
        .map(([node, load]) => ({ id: `injection-${node}`, node, capacity: -load, minOutput: -load })),
    ],
    loads: [...loads].filter(([, load]) => load > 0).map(([node, demand]) => ({ id: `load-${node}`, node, demand })),
  };
  for (const [what, rows] of notes)
    warn(`${what} ${[...rows].slice(0, 10).join(', ')}${rows.size > 10 ? ` and ${rows.size - 10} more` : ''}.`);
  warn('Left out what a DC model has no place for: voltages, reactive power and losses.');

  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0);
  const table = (key: keyof typeof tables, shared = {}): Settings | undefined =>
    tables[key].length > 0 ? { table: `${key}.csv`, ...shared } : undefined;
  // Congestion can put a bus's price far beyond any unit's cost, and an optimal power flow serves all load regardless.
  const priceCap = Math.min(1e9, 10 ** Math.ceil(Math.log10(100 * Math.max(100, dearest))));
  const name = basename(path)
    .replace(/\.m(\.gz)?$/i, '')
    .replace(/[^\p{L}\p{N}_.-]/gu, '_')
    .replace(/^-|^__proto__$/, '_')
    .slice(0, 200);
  return {
    heading: [
      `One day of the load of the MATPOWER case ${name}, with branches as ${model} models them.`,
      'The terms and credits at the top of the case file hold for this copy too.',
    ],
    scenario: {
      format: FORMAT,
      name: name || 'case',
      start: '2026-01-01',
      market: { priceFloor: -priceCap, priceCap },
      network: { baseMva: data.baseMva, nodes: table('nodes'), lines: table('lines'), links: table('links') },
      agents: [table('generators', { kind: 'generator', mustRun: true }), table('loads', { kind: 'retailer' })].filter(
        Boolean,
      ),
    },
    files: Object.fromEntries(filled.map(([key, rows]) => [`${key}.csv`, tableText(rows)])),
  };
}
