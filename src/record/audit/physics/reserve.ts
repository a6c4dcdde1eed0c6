// Who may hold reserve, how fast it must come, and what a plant may keep of it in real time.
import { clamp } from '../../../math/statistics.js';
import { Sheet } from '../evidence/books.js';
import { exceeds, say, SLACK } from '../breach.js';
import type { Evidence, Party, Plant } from '../evidence/evidence.js';
import { availableTo, limitsAt, reachAfter } from './plant.js';
import { whyNoStandby } from '../reserve/standby.js';
import type { Running } from './running.js';

type Direction = 'up' | 'down';

export interface ReserveProduct {
  readonly name: string;
  readonly direction: Direction;
  readonly minutes: number;
  readonly sustainHours: number;
  readonly nonSpinning: boolean;
  readonly nodes?: readonly string[];
  /** MW sold a day ahead, and MW kept in real time. */
  readonly held: Sheet;
  readonly kept: Sheet;
}

/** Where the tables do not say, a plant kept the share for which it stayed paid. */
function keptByPay({ day, parties, receipts }: Evidence, name: string, held: Sheet): Sheet {
  const kept = new Sheet(day.count, parties.length);
  const [pay, refunds] = [receipts.of(`day-ahead ${name}`), receipts.of(`${name} not delivered`)];
  for (let t = 0; t < day.count; t++) {
    held.row(t).forEach((power, place) => {
      if (power > 0 && pay.at(t, place) !== 0)
        kept.add(t, place, power * clamp(1 + refunds.at(t, place) / pay.at(t, place), 0, 1));
    });
  }
  return kept;
}

export function reserveProducts(evidence: Evidence): ReserveProduct[] {
  const { iso, positions, day } = evidence;
  const listed = !evidence.firstRules;
  return ['reserve', ...iso.config.reserves.map(({ name }) => name)].map((name) => {
    const own = iso.config.reserves.find((one) => one.name === name);
    const held = positions.of(`day-ahead ${name}`);
    const kept =
      listed || held.row(0).length === 0 ? positions.of(`real-time ${name}`) : keptByPay(evidence, name, held);
    const minutes = own?.minutes ?? day.hours * 60;
    const { sustainHours = day.hours, nonSpinning = false } = own ?? {};
    return {
      name,
      direction: own?.direction ?? 'up',
      minutes,
      sustainHours,
      nonSpinning,
      nodes: own?.nodes,
      held,
      kept,
    };
  });
}

type Power = (product: ReserveProduct) => number;

export function totalOf(products: readonly ReserveProduct[], direction: Direction, power: Power): number {
  return products.reduce((total, product) => total + (product.direction === direction ? power(product) : 0), 0);
}

interface Holding {
  readonly when: string;
  readonly power: Power;
  /** The change of output since the interval before, where it is known. */
  readonly moves?: Partial<Record<Direction, { readonly from: number; readonly to: number; readonly on?: boolean }>>;
}

/** Each product shares the ramp with all that are at least as quick, and with the change of output. */
export function checkReserveRamp(
  evidence: Evidence,
  { plant, limits }: Running,
  t: number,
  products: readonly ReserveProduct[],
  { when, power, moves }: Holding,
): void {
  const step = evidence.day.hours * 60;
  for (const product of products) {
    if (power(product) < SLACK) continue;
    const { direction, minutes } = product;
    const quick = totalOf(products, direction, (other) => (other.minutes <= minutes ? power(other) : 0));
    const ramp = direction === 'up' ? limits.rampUp : limits.rampDown;
    const { from, to, on } = moves?.[direction] ?? { from: NaN, to: NaN };
    const left = direction === 'up' ? reachAfter(limits, from, on) - to : to - from + ramp;
    const [inTime, besideEnergy] = [(ramp * minutes) / step, left * Math.max(1, minutes / step)];
    if (!exceeds(quick, inTime) && !exceeds(quick, besideEnergy)) continue;
    const holds = say`${when} it holds ${quick} MW of ${direction}ward reserve due within ${minutes} minutes`;
    const why = exceeds(quick, inTime)
      ? say`it can ramp ${inTime} in that time`
      : say`going from ${from} to ${to} MW leaves ramp for ${Math.max(0, besideEnergy)}`;
    evidence.breach('delivery', plant, t, `${holds}, but ${why}`);
  }
}

function mostReserve(party: Party, { nodes }: ReserveProduct): number {
  const { reserve, capacity, availability, node = '' } = (party as Plant).config;
  const offers =
    reserve ?? (party.kind === 'generator' && typeof capacity === 'number' && typeof availability === 'number');
  if (!offers || (nodes && !nodes.includes(node))) return 0;
  return offers === true ? Infinity : (offers.capacity ?? Infinity);
}

export function checkHolders(evidence: Evidence, product: ReserveProduct): void {
  const { name, held, kept } = product;
  for (const party of evidence.parties) {
    if (party === evidence.iso) continue;
    const most = mostReserve(party, product);
    for (let t = 0; t < evidence.day.count; t++) {
      const [sold, left] = [held.at(t, party.place), kept.at(t, party.place)];
      if (sold < -SLACK || exceeds(sold, most))
        evidence.breach('delivery', party, t, say`it sells ${sold} MW of ${name}, outside 0 to ${most}`);
      else if (left < -SLACK || exceeds(left, sold))
        evidence.breach('delivery', party, t, say`it keeps ${left} MW of ${name}, but sold ${sold}`);
    }
  }
}

export function checkKeptReserve(evidence: Evidence, running: Running, products: readonly ReserveProduct[]): void {
  const { plant, limits, standings } = running;
  const listed = !evidence.firstRules;
  const calls = evidence.positions.of('real-time reserve-called');
  for (let t = 0; t < evidence.day.count; t++) {
    const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
    const kept: Power = (product) => product.kept.at(t, plant.place);
    const [up, down] = [totalOf(products, 'up', kept), totalOf(products, 'down', kept)];
    const called = calls.at(t, plant.place);
    const callable = listed ? up : totalOf(products, 'up', ({ held }) => held.at(t, plant.place));
    if (exceeds(called, callable)) breach(say`${called} MW of its reserve are called, but it has ${callable}`);
    if (up + down < SLACK) continue;

    const { output = 0, on } = standings[t + 1];
    const available = availableTo(evidence, plant, 'real-time', t);
    // Without the list, output above the day-ahead sale may be reserve that was used.
    const sold = evidence.isFinancial(plant) ? 0 : evidence.energy['day-ahead'].at(t, plant.place);
    const uncalled = Math.min(output - called, listed ? Infinity : sold);
    const energy = Math.max(uncalled, Math.min(0, limits.minimum));
    const room = Math.max(0, available - limitsAt(evidence, plant, limits, 'real-time', t).minimum);
    const hoursOff = standings[t].on ? 0 : standings[t].hours;
    const parts = products.map((product) => ({ ...product, power: kept(product) }));
    const why = whyNoStandby(evidence, running, 'real-time', t, hoursOff, parts);
    // It stood by, and may have been started for that.
    if (!why) continue;
    if (limits.switched && !on) breach(say`it keeps ${up + down} MW of reserve while it is off, but ${why}`);
    else if (up > SLACK && exceeds(energy + up, available))
      breach(say`it keeps ${up} MW of upward reserve above ${energy} MW of energy, but has ${available} available`);
    // Downward reserve that was used is not recorded, so the output says nothing about it.
    else if (exceeds(down, room)) breach(say`it keeps ${down} MW of downward reserve, but has room for ${room}`);
    else if (listed) {
      const { output: from, on: wasOn } = standings[t];
      const moves = from === undefined ? undefined : { up: { from, to: uncalled, on: wasOn } };
      checkReserveRamp(evidence, running, t, products, { when: 'in real time', power: kept, moves });
    }
  }
}
