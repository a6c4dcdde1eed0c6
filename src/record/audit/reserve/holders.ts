// The reserve of stores and loads needs power and energy behind it. What they give up without a call is not kept.
import type { AlceConfig } from '../../../agents/alce/schema.js';
import { clamp, mean, sum } from '../../../math/statistics.js';
import { exceeds, say, SLACK } from '../breach.js';
import type { Evidence, Party } from '../evidence/evidence.js';
import type { Need } from '../physics/loads.js';
import { productsOf } from '../physics/products.js';
import { totalOf, type ReserveProduct } from '../physics/reserve.js';
import type { Levels } from '../physics/stores.js';

type Stage = 'day-ahead' | 'real-time';
type Direction = ReserveProduct['direction'];

/** What an agent holds in one direction of one interval. */
interface Held {
  readonly stage: Stage;
  readonly t: number;
  readonly direction: Direction;
  readonly power: number;
  /** MWh: what delivering all of it for its time would take. */
  readonly energy: number;
  /** MW that were called. They are no longer held back, and may be part of its energy. */
  readonly called: number;
  /** Reports that it is more than the agent `has`. */
  breach(has: string): void;
}

function holdingsOf(evidence: Evidence, party: Party, products: readonly ReserveProduct[]): Held[] {
  const { place } = party;
  const { capacity = Infinity } = Object((party.config as { reserve?: unknown }).reserve) as { capacity?: number };
  const all: Held[] = [];
  for (const stage of ['day-ahead', 'real-time'] as const) {
    for (const [t, direction] of evidence.day.times.flatMap((_, t) => [[t, 'up'] as const, [t, 'down'] as const])) {
      const own = ({ held, kept }: ReserveProduct): number => (stage === 'day-ahead' ? held : kept).at(t, place);
      const power = totalOf(products, direction, own);
      const called = direction === 'up' ? evidence.positions.of(`${stage} reserve-called`).at(t, place) : 0;
      if (power + called < SLACK) continue;
      const energy = totalOf(products, direction, (product) => own(product) * product.sustainHours);
      const holds = say`${stage === 'day-ahead' ? 'a day ahead' : 'in real time'} it holds ${power} MW of ${direction}ward reserve`;
      const breach = (has: string): void => evidence.breach('delivery', party, t, `${holds}, but ${has}`);
      if (exceeds(called, own(products[0]))) breach(say`${called} MW are called, of ${own(products[0])} that can be`);
      else if (exceeds(power, capacity)) breach(say`its capacity for reserve is ${capacity}`);
      else if (evidence.isFinancial(party)) breach('its positions are financial');
      else all.push({ stage, t, direction, power, energy, called, breach });
    }
  }
  return all;
}

export function checkStoreReserve(evidence: Evidence, products: readonly ReserveProduct[], start: Levels): void {
  const { hours, times } = evidence.day;
  for (const store of evidence.all('storage').filter(({ config }) => config.reserve)) {
    const { power: rated, chargePower = rated, energy: size, minSoc, maxSoc } = store.config;
    const { chargeEfficiency, dischargeEfficiency } = store.config;
    const [min, max, first] = [size * minSoc, size * maxSoc, start.get(store.place)!];
    const levels = { 'day-ahead': [first], 'real-time': [first] };
    times.forEach((_, t) => {
      const sold = evidence.energy['day-ahead'].at(t, store.place);
      const taken = hours * (sold > 0 ? sold / dischargeEfficiency : sold * chargeEfficiency);
      levels['day-ahead'].push(clamp(levels['day-ahead'][t] - taken, min, max));
      levels['real-time'].push(evidence.state(store, 'storedEnergy', t));
    });
    for (const { stage, t, direction, power, energy, called, breach } of holdingsOf(evidence, store, products)) {
      const sold = evidence.energy[stage].at(t, store.place);
      const room = direction === 'up' ? rated - sold : chargePower + sold;
      const [before, after] = [levels[stage][t], levels[stage][t + 1]].map((level) =>
        direction === 'up' ? (level - min) * dischargeEfficiency : (max - level) / chargeEfficiency,
      );
      const behind = Math.min(before, after + called * hours);
      if (exceeds(power - called, room)) breach(say`its position of ${sold} MW leaves ${room}`);
      else if (exceeds(energy, behind)) breach(say`that takes ${energy} MWh, and it has ${behind} behind it`);
    }
  }
}

/** The most MWh that its tasks could ever put off: a task that fills its window can put off nothing. */
function slackOf({ day }: Evidence, { shiftable, adjustable }: AlceConfig): number {
  const clockChange = day.clock.length * day.hours > 48 + 1e-9 ? 1 : 0;
  const tasks = [
    ...adjustable,
    ...shiftable.map((one) => ({ ...one, maxPower: one.power, energy: one.power * one.hours })),
  ];
  return sum(
    tasks.map(({ window: [from, to], maxPower, energy }) => {
      const open = (to > from ? to - from : to - from + 24) + clockChange;
      return Math.min(energy, maxPower * open - energy);
    }),
  );
}

/** A load holds only what it draws beyond its need, so MW that a price or a contract has taken away are not reserve. */
export function checkLoadReserve(
  evidence: Evidence,
  products: readonly ReserveProduct[],
  needs: readonly Need[],
): void {
  const { all, value, rules } = evidence;
  const leastAhead = new Map<Party, (t: number) => number>();
  for (const load of all('retailer')) {
    const { demand, slope } = load.config;
    leastAhead.set(load, (t) => Math.max(0, value(load, demand, 'day-ahead', t) - slope * rules.priceCap));
  }
  for (const load of all('alce')) leastAhead.set(load, (t) => value(load, load.config.fixed, 'day-ahead', t));
  for (const load of all('aev')) leastAhead.set(load, () => 0);
  for (const [load, ahead] of leastAhead) {
    if (!(load.config as { reserve?: unknown }).reserve) continue;
    const need = needs.find(({ party }) => party === load);
    const slack = load.kind === 'alce' ? slackOf(evidence, load.config as AlceConfig) : Infinity;
    for (const { stage, t, direction, power, energy, called, breach } of holdingsOf(evidence, load, products)) {
      const drawn = -evidence.energy[stage].at(t, load.place);
      const least = stage === 'day-ahead' ? mean(productsOf(evidence)[t].map(ahead)) : (need?.least[t] ?? 0);
      const flexible = need ? need.most[t] - least : Infinity;
      if (direction === 'down') breach('a load holds only upward reserve');
      else if (exceeds(power - called, Math.max(0, drawn - least)))
        breach(say`it draws ${drawn} MW and needs ${least}`);
      else if (stage === 'real-time' && exceeds(power, flexible)) breach(say`only ${flexible} MW of it are flexible`);
      else if (exceeds(energy, slack)) breach(say`that takes ${energy} MWh, and it can put off ${slack} at most`);
    }
  }
}
