// In a fleet of hundreds, prices alone decide most of the commitment, and only the rest is left to the program. They
// come from the Lagrangian relaxation of the balances, whose value also bounds the cost of every commitment.
import { area, mostAt, type Curve } from '../../../market/curve.js';
import { clamp, mean } from '../../../math/statistics.js';
import { availableIn, isAvailable } from '../../physics/range.js';
import { isPlant, isSwitched, type Plant } from '../../physics/resource.js';
import { intervalsOf, type Choice, type Problem } from '../problem.js';
import { firstGuess } from './idle.js';
import { bestHour, selfScheduler, type ByProduct, type SelfScheduler } from './self-schedule.js';

/** With fewer on-or-off choices the whole program is quick enough. */
const MANY_CHOICES = 10_000;

/** Rounds of adjusting the prices. Whatever a plant does in any of the `LAST` stays open to it. */
const ROUNDS = 100;
const LAST = 10;

export interface Screen {
  /** No commitment costs less, in the program's units. */
  readonly bound: number;
  /** The highest of its prices of energy. */
  readonly highest: number;
  /** What is left open if prices may be off by this share. Undefined if nothing is. */
  choices(band: number): Problem['choice'];
}

/** The relaxation at some prices: its value, and the MW by which supply exceeds demand. */
interface Response {
  readonly value: number;
  readonly excess: ByProduct;
}

export function suitsScreening(problem: Problem): boolean {
  const { market, periods, resources, products, choice, next, firm, blocks } = problem;
  if (market.rules.commitment?.method !== 'thorough') return false;
  if (resources.filter(isSwitched).length * periods.length < MANY_CHOICES) return false;
  const plain = products.every((one) => one.direction === 'up' && !one.nonSpinning);
  const whole =
    intervalsOf(periods).length === periods.length &&
    periods.every(({ hours, holdings }) => hours === periods[0].hours && !holdings);
  return !market.grid && !choice && !next && !firm && !blocks?.length && products.length <= 1 && plain && whole;
}

function schedulersOf({ resources, from, periods, products }: Problem): (SelfScheduler | undefined)[] {
  return resources.map((plant, r) => {
    if (!isSwitched(plant) || from[r].on === undefined) return undefined;
    const top = availableIn(periods[0], plant);
    const steady = periods.every((period) => isAvailable(plant, period) && availableIn(period, plant) === top);
    return steady ? selfScheduler(plant, plant.limits.switching, from[r], periods, products[0]?.span ?? 1) : undefined;
  });
}

/** All but the plants with a scheduler are taken period by period, as if nothing tied those together. */
function respond(
  problem: Problem,
  schedulers: readonly (SelfScheduler | undefined)[],
  prices: ByProduct,
  on: readonly Uint8Array[],
): Response {
  const { periods, resources, market } = problem;
  const excess = { energy: new Float64Array(periods.length), reserve: new Float64Array(periods.length) };
  let gain = 0;
  const take = (order: Curve, product: keyof ByProduct, t: number): void => {
    const power = mostAt(order, prices[product][t]);
    excess[product][t] += power;
    gain += prices[product][t] * power - area(order, 0, power);
  };
  const byPeriod = (plant: Plant): void =>
    periods.forEach((period, t) => {
      const [top, { switching }] = [availableIn(period, plant), plant.limits];
      if (!isAvailable(plant, period)) return;
      if (switching && bestHour(plant, period, t, prices, top, top) < switching.noLoadCost) return;
      gain += bestHour(plant, period, t, prices, top, top, excess) - (switching?.noLoadCost ?? 0);
    });
  const others = new Set(market.ids.keys());
  resources.forEach((plant, r) => {
    if (!isPlant(plant) || plant.financial) return;
    others.delete(plant.agent);
    if (schedulers[r]) gain += schedulers[r](prices, on[r], excess);
    else byPeriod(plant);
  });
  for (const agent of others) {
    periods.forEach(({ curves, offers }, t) => {
      take(curves[agent], 'energy', t);
      if (offers) take(offers[0][agent], 'reserve', t);
    });
  }
  return { value: -gain, excess };
}

export function screen(problem: Problem): Screen {
  const { periods, resources, market } = problem;
  const { priceFloor, priceCap } = market.rules;
  const schedulers = schedulersOf(problem);
  const byPlant = (): Uint8Array[] => resources.map(() => new Uint8Array(periods.length));
  // `seen` has the bit 1 where a plant has been off, and 2 where it has been on.
  const [on, seen] = [byPlant(), byPlant()];
  const note = (): void => seen.forEach((own, r) => own.forEach((bits, t) => (own[t] = bits | (on[r][t] + 1))));

  const guess = firstGuess(problem);
  const prices = { energy: Float64Array.from(guess), reserve: new Float64Array(periods.length) };
  const usual = guess.map(Math.abs).sort((a, b) => a - b)[periods.length >> 1] || mean(guess.map(Math.abs)) || 1;
  // Each price has a step of its own, which grows while its excess keeps its sign and shrinks when that turns.
  const steps = { energy: guess.map(() => 0), reserve: guess.map(() => 0) };
  let best = { bound: -Infinity, prices };
  for (let round = 0; round < ROUNDS; round++) {
    const { value, excess } = respond(problem, schedulers, prices, on);
    if (value > best.bound) best = { bound: value, prices: structuredClone(prices) };
    if (round >= ROUNDS - LAST) note();
    const least = 0.05 * usual * 0.955 ** round;
    for (const product of ['energy', 'reserve'] as const) {
      steps[product] = steps[product].map((last, t) => {
        const way = -Math.sign(excess[product][t]);
        const step = way * Math.max(least, Math.abs(last) * (way * last > 0 ? 1.2 : 0.5));
        const [before, floor] = [prices[product][t], product === 'energy' ? priceFloor : 0];
        prices[product][t] = clamp(before + step, floor, priceCap);
        return prices[product][t] - before;
      });
    }
  }

  function choices(band: number): Problem['choice'] {
    for (const by of [-band, 0, band]) {
      const moved = (all: Float64Array): Float64Array => all.map((price) => price + by * Math.abs(price));
      respond(problem, schedulers, { energy: moved(best.prices.energy), reserve: moved(best.prices.reserve) }, on);
      note();
    }
    // Ramps between the periods of a run were left out, so each start and stop may move by a period.
    const bitsAt = (r: number, t: number): number => (schedulers[r] ? seen[r][t] | seen[r][t - 1] | seen[r][t + 1] : 3);
    const open = schedulers.some((own, r) => own && periods.some((_, t) => bitsAt(r, t) === 3));
    return open ? (r, t): Choice => (['off', 'on', 'free'] as const)[bitsAt(r, t) - 1] : undefined;
  }
  return { bound: best.bound, highest: Math.max(...best.prices.energy), choices };
}
