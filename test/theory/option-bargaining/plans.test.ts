import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadSolver } from '../../../src/math/solver.js';
import { sum } from '../../../src/math/statistics.js';
import { largestDelivery, planFleet } from '../../../src/theory/option-bargaining/fleet/plan.js';
import { planLoads } from '../../../src/theory/option-bargaining/loads/plan.js';

const highs = await loadSolver();
const int = (min, max) => fc.integer({ min, max });
const list = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });
const upTo = (low, high) => Array.from({ length: high - low + 1 }, (_, i) => low + i);
const product = (choices) => choices.reduce((all, next) => all.flatMap((so) => next.map((one) => [...so, one])), [[]]);
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));

// With whole numbers for data, both problems have a whole-numbered optimum, so trying every schedule finds it.
describe('the plan of an ALCE', () => {
  const HOURS = 4;
  const task = fc
    .record({ from: int(0, 1), minPower: int(0, 2), extra: int(0, 1), hours: int(1, 2), unbroken: fc.boolean() })
    .map(({ from, minPower, extra, hours, unbroken }) => ({
      from,
      to: from + 3,
      minPower,
      maxPower: Math.max(1, minPower + extra),
      energy: Math.max(1, minPower) * hours + (minPower > 0 ? extra : 0),
      uninterruptible: unbroken && minPower > 0 && extra === 0,
    }));
  const amounts = (least, most) => [...new Set([0, ...upTo(least, most)])];
  const schedules = ({ from, to, minPower, maxPower, energy, uninterruptible }) =>
    product(upTo(0, HOURS - 1).map((hour) => (hour >= from && hour < to ? amounts(minPower, maxPower) : [0])))
      .filter((powers) => sum(powers) === energy)
      .filter((powers) => !uninterruptible || /^0*[1-9]+0*$/.test(powers.join('')));

  it('costs what the best of all schedules and exercises costs', () => {
    const rights = fc
      .record({ least: int(0, 2), more: int(0, 2), total: int(0, 3), room: int(0, 2), strike: int(-10, 40) })
      .map(({ least, more, total, room, strike }) => ({
        window: [1, 4],
        perHour: [least, Math.max(1, least + more)],
        total: [total, Math.max(1, least, total + room)],
        strike,
      }));
    const tasks = fc.array(task, { maxLength: 2 });
    const check = (fixed, tasks, prices, rights) => {
      const exercises = product([[0], ...upTo(1, 3).map(() => amounts(...rights.perHour))]).filter(
        (taken) => sum(taken) === 0 || (sum(taken) >= rights.total[0] && sum(taken) <= rights.total[1]),
      );
      const costs = product(tasks.map(schedules)).flatMap((chosen) => {
        const load = fixed.map((power, hour) => power + sum(chosen.map((powers) => powers[hour])));
        return exercises
          .filter((taken) => taken.every((amount, hour) => amount <= load[hour]))
          .map((taken) => dot(load, prices) - dot(taken, prices) + rights.strike * sum(taken));
      });
      expect(planLoads(highs, { fixed, tasks }, prices, rights).cost).toBeCloseTo(Math.min(...costs), 5);
    };
    fc.assert(fc.property(list(int(0, 1), HOURS), tasks, list(int(-20, 60), HOURS), rights, check), {
      seed: 3,
      numRuns: 80,
    });
  });
});

const free = {
  tariff: 0,
  overchargePenalty: 0,
  underchargePenalty: 0,
  wearCost: 0,
  chargeEfficiency: 1,
  dischargeEfficiency: 1,
};
const car = {
  name: 'car',
  count: 1,
  from: 0,
  to: 3,
  stored: 2,
  min: 0,
  max: 4,
  desired: 2,
  required: 2,
  chargePower: 2,
  dischargePower: 2,
};
const hours = (prices, deliveries = prices.map(() => 0)) => ({ edges: upTo(0, prices.length), prices, deliveries });

describe('the plan of a fleet', () => {
  const stay = fc
    .record({
      from: int(0, 1),
      stored: int(1, 3),
      desired: int(1, 4),
      chargePower: int(1, 2),
      dischargePower: int(0, 2),
      count: int(1, 3),
    })
    .map((given) => ({ ...car, ...given, min: 1, required: Math.min(given.desired, given.stored + 1) }));
  const site = fc
    .record({ tariff: int(0, 40), overchargePenalty: int(0, 30), underchargePenalty: int(0, 30), wearCost: int(0, 5) })
    .map((given) => ({ ...free, ...given }));

  /** The least cost of each pattern of discharge, vehicle by vehicle. */
  function cheapestByDischarge(stays, site, prices) {
    let best = new Map([['0,0,0', 0]]);
    for (const one of stays.flatMap((stay) => new Array(stay.count).fill(stay))) {
      const next = new Map();
      for (const moves of product(
        prices.map((_, t) => (t < one.from ? [0] : upTo(-one.dischargePower, one.chargePower))),
      )) {
        const levels = moves.map((_, t) => one.stored + sum(moves.slice(0, t + 1)));
        const left = levels.at(-1);
        if (left < one.required || levels.some((level) => level < one.min || level > one.max)) continue;
        const fed = moves.map((move) => Math.max(0, -move));
        const penalty = Math.max(
          site.overchargePenalty * (left - one.desired),
          site.underchargePenalty * (one.desired - left),
        );
        const cost =
          dot(moves, prices) + dot(fed, prices) + site.wearCost * sum(fed) + penalty - site.tariff * sum(moves);
        for (const [before, spent] of best) {
          const key = before
            .split(',')
            .map((amount, t) => Number(amount) + fed[t])
            .join();
          next.set(key, Math.min(next.get(key) ?? Infinity, spent + cost));
        }
      }
      best = next;
    }
    return best;
  }

  it('costs what the best of all schedules costs, at negative prices too, or says that it cannot deliver', () => {
    const check = (stays, site, prices, due) => {
      const plan = planFleet(highs, stays, site, hours(prices, [0, ...due]));
      const best = cheapestByDischarge(stays, site, prices).get([0, ...due].join());
      expect(sum(plan.undelivered) > 0).toBe(best === undefined);
      if (best !== undefined) expect(plan.cost).toBeCloseTo(best, 3);
    };
    const stays = fc.array(stay, { minLength: 1, maxLength: 2 });
    fc.assert(fc.property(stays, site, list(int(-40, 60), 3), list(int(0, 2), 2), check), { seed: 5, numRuns: 100 });
  });

  it('is the same with and without a site limit that never binds, with losses and part hours', () => {
    const check = (stay, site, prices) => {
      const [stays, lossy] = [[{ ...stay, from: stay.from + 0.75, to: 2.4 }], { ...site, chargeEfficiency: 0.8 }];
      const [alone, tied] = [lossy, { ...lossy, sitePower: 100 }].map((given) =>
        planFleet(highs, stays, given, hours(prices)),
      );
      expect(alone.cost).toBeCloseTo(tied.cost, 6);
      expect(alone.missingCharge).toBeCloseTo(tied.missingCharge, 6);
    };
    fc.assert(fc.property(stay, site, list(int(-40, 90), 3), check), { seed: 6, numRuns: 60 });
  });

  it('never charges a vehicle while it discharges, although a negative price would pay for that', () => {
    const lossy = { ...free, chargeEfficiency: 0.8, dischargeEfficiency: 0.8 };
    // Delivering 0.4 takes 0.5 from the battery, and putting that back draws 0.625.
    const plan = planFleet(highs, [car], lossy, hours([10, -100, 20], [0, 0.4, 0]));
    expect(plan.drawn).toEqual([expect.closeTo(0.625), expect.closeTo(0), expect.closeTo(0)]);
    expect(plan.cost).toBeCloseTo(6.25);
  });

  it('lets some of many identical vehicles charge while the others deliver', () => {
    // 25 MWh needs 13 of the 100, which then refill at 10. The other 87 each take 2 MWh at -5.
    const plan = planFleet(highs, [{ ...car, count: 100 }], free, hours([10, -5, 20], [0, 25, 0]));
    expect(plan.cost).toBeCloseTo(25 * 10 - 87 * 2 * 5);
  });

  it('spreads charging under a site limit, and reports what then cannot be charged', () => {
    const cars = [{ ...car, count: 2, stored: 0 }];
    expect(planFleet(highs, cars, { ...free, sitePower: 1.5 }, hours([30, 10, 20])).cost).toBeCloseTo(15 + 30 + 30);
    expect(planFleet(highs, cars, { ...free, sitePower: 1 }, hours([30, 10, 20])).missingCharge).toBeCloseTo(1);
  });

  it('finds what many different vehicles can deliver in one hour, without letting energy pass straight through', () => {
    // Each has i / 10 to spare, up to its power of 2, and no other hour in which to charge.
    const stays = upTo(1, 24).map((i) => ({ ...car, to: 1, stored: 1 + i / 10, required: 1 }));
    expect(largestDelivery(highs, stays, free, hours([0], [1]), Infinity)).toBeCloseTo(21 + 4 * 2);
  });

  it('can promise only what leaves each vehicle its required charge', () => {
    // It comes with 2, can add 0.5 in each of two hours, and must leave with 2.
    const slow = { ...car, count: 10, chargePower: 0.5 };
    expect(largestDelivery(highs, [slow], free, hours([0, 0, 0], [0, 0, 1]), Infinity)).toBeCloseTo(10);
  });
});
