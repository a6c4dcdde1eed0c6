import type { AssumeCase } from './assume-case.js';
import type { AssumeSeries, Value } from './assume-series.js';
import type { Row } from './assume-table.js';

export type Settings = Record<string, unknown>;

export interface Unit {
  readonly id: string;
  readonly row: Row;
  readonly study: AssumeCase;
  readonly series: AssumeSeries;
  /** Reports something about the unit. Units with the same remark share one warning. */
  remark(text: string): void;
}

// What ASSUME's units bid where their tables name no price.
const DEMAND_PRICE = 3000;
const EXPORT_PRICE = 2999;

const POSITIVE = { min: 0 };
const HOURS = { min: 0, max: 8760 };
const SHARE = { min: 0, max: 1 };

const tidy = (value: number): number => Number(value.toPrecision(12));

/** Defaults are left out, so that the tables show only what matters. */
const unless = <T>(value: T, usual: number): T | undefined => (value === usual ? undefined : value);

/** An empty cell or 0 stands for no losses. */
const efficiencyOf = (row: Row, column: string): number => row.optional(column, SHARE) || 1;

/** MW per hour. A ramp that spans the whole plant within one interval never binds. */
function rampOf({ row, study }: Unit, column: string, capacity: number): number | undefined {
  const perMinute = (row.optional(column, POSITIVE) ?? 0) / study.rampMinutes;
  return perMinute > 0 && tidy(perMinute * study.stepMinutes) < capacity ? tidy(perMinute * 60) : undefined;
}

/** A column with any value above 1 is in MW. */
async function availabilityOf({ id, series, remark }: Unit, capacity: number): Promise<Value> {
  let [outside, inMw] = [false, false];
  const share = await series.value('availability_df', id, (value, peak) => {
    inMw = peak > 1 && capacity > 0;
    const part = inMw ? tidy(value / capacity) : value;
    outside ||= part < 0 || part > 1;
    return Math.min(1, Math.max(0, part));
  });
  if (inMw) remark('Availability has values above 1, so it was taken as MW and divided by max_power');
  if (outside) remark('Availability was held between 0 and 1');
  return share ?? 1;
}

export async function plantOf(unit: Unit): Promise<Settings[]> {
  const { id, row, series, remark } = unit;
  const capacity = row.number('max_power', POSITIVE);
  const fuel = row.has('fuel_type') ? row.text('fuel_type') : 'others';
  const fuelPrice = fuel === undefined ? 0 : await series.value('fuel_prices_df', fuel);
  if (fuelPrice === undefined && fuel !== 'renewable') remark(`The fuel "${fuel}" has no price, and costs nothing`);
  const emissionFactor = row.optional('emission_factor', POSITIVE) ?? 0;
  const carbonPrice = emissionFactor > 0 ? await series.value('fuel_prices_df', 'co2') : 0;
  if (carbonPrice === undefined) remark('There is no co2 price, so emissions cost nothing');
  const plant = {
    id,
    technology: row.label('technology'),
    capacity,
    minOutput: unless(row.optional('min_power', POSITIVE), 0),
    efficiency: unless(efficiencyOf(row, 'efficiency'), 1),
    marginalCost: unless(row.optional('additional_cost'), 0),
    emissionFactor: unless(emissionFactor, 0),
    rampUp: rampOf(unit, 'ramp_up', capacity),
    rampDown: rampOf(unit, 'ramp_down', capacity),
    // ASSUME states start costs per MW.
    startCost: unless(tidy((row.optional('hot_start_cost', POSITIVE) ?? 0) * capacity), 0),
    minUpHours: unless(row.optional('min_operating_time', HOURS), 0),
    minDownHours: unless(row.optional('min_down_time', HOURS), 0),
    fuelPrice: unless(fuelPrice, 0),
    carbonPrice: unless(carbonPrice, 0),
    availability: unless(await availabilityOf(unit, capacity), 1),
  };
  if (Math.max(plant.minUpHours ?? 0, plant.minDownHours ?? 0) > 1) {
    remark('Minimum up and down times are kept, but bind only with market.commitment');
  }
  return [plant];
}

/** With a `capacity` column, states of charge are shares of it. Older folders give them in MWh. */
function levelsOf(row: Row): Settings {
  const capacity = row.optional('capacity', POSITIVE);
  const energy = capacity ?? row.optional('max_volume', POSITIVE) ?? row.number('max_soc', POSITIVE);
  const share = (column: string, inShares: boolean): number | undefined => {
    const value = row.optional(column, inShares ? SHARE : { min: 0, max: energy });
    return value && !inShares ? tidy(value / energy) : value;
  };
  const minSoc = share('min_soc', capacity !== undefined) ?? share('min_volume', false) ?? 0;
  const maxSoc = capacity === undefined ? 1 : (share('max_soc', true) ?? 1);
  if (minSoc > maxSoc) throw row.fault('min_soc', 'is above max_soc');
  const initial = share('initial_soc', capacity !== undefined || (row.optional('initial_soc') ?? 0) <= 1);
  const initialSoc = Math.min(maxSoc, Math.max(minSoc, initial ?? 0));
  return { energy, minSoc: unless(minSoc, 0), maxSoc: unless(maxSoc, 1), initialSoc: unless(initialSoc, minSoc) };
}

export async function storeOf({ id, row }: Unit): Promise<Settings[]> {
  const chargeEfficiency = efficiencyOf(row, 'efficiency_charge');
  const dischargeEfficiency = efficiencyOf(row, 'efficiency_discharge');
  const cost = (column: string): number => row.optional(column, POSITIVE) ?? 0;
  // Each MWh delivered took more than one to charge.
  const charging = cost('additional_cost_charge') / (chargeEfficiency * dischargeEfficiency);
  const store = {
    id,
    technology: row.label('technology'),
    power: Math.abs(row.number('max_power_discharge')),
    chargePower: Math.abs(row.number('max_power_charge')),
    ...levelsOf(row),
    chargeEfficiency,
    dischargeEfficiency,
    cycleCost: unless(tidy(cost('additional_cost_discharge') + charging), 0),
  };
  return [store];
}

/** Bids for a given volume at one price. */
function buyer(unit: Unit, id: string, price: number, volume: Value): Settings {
  const { priceFloor, priceCap } = unit.study.rules;
  const allowed = Math.min(priceCap, Math.max(priceFloor, price));
  if (allowed !== price) unit.remark("A price was held within the market's limits");
  return { id, kind: 'grid', price: allowed, importLimit: 0, exportLimit: volume };
}

export async function demandOf(unit: Unit): Promise<Settings[]> {
  const { id, row, study, series, remark } = unit;
  // These describe the unit, but its series alone sets its bids.
  for (const column of ['technology', 'max_power', 'min_power']) row.text(column);
  const demand = await series.value('demand_df', id, Math.abs);
  const price = row.optional('price') || DEMAND_PRICE;
  if (demand === undefined) {
    remark('Left out demand that has no column in demand_df');
    return [];
  }
  if (price >= study.rules.priceCap) return [{ id, kind: 'retailer', demand }];
  remark('Demand that bids below the cap became a grid that only buys, which servedEnergy does not count');
  return [buyer(unit, id, price, demand)];
}

export async function exchangeOf(unit: Unit): Promise<Settings[]> {
  const { id, row, study, series, remark } = unit;
  const [importPrice, exportPrice] = [row.optional('price_import'), row.optional('price_export')];
  const imports = await series.value('exchanges_df', `${id}_import`, Math.abs);
  const exports = await series.value('exchanges_df', `${id}_export`, Math.abs);
  const agents: Settings[] = [];
  if (imports === undefined) remark('Left out imports that have no column in exchanges_df');
  else
    agents.push({
      id: `${id}_import`,
      kind: 'generator',
      technology: 'imports',
      capacity: imports,
      marginalCost: unless(importPrice, 0),
    });
  if (exports === undefined) remark('Left out exports that have no column in exchanges_df');
  else agents.push(buyer(unit, `${id}_export`, exportPrice ?? Math.min(EXPORT_PRICE, study.rules.priceCap), exports));
  return agents;
}
