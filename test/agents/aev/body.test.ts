import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sum } from '../../../src/math/statistics.js';
import { createSimulation } from '../../../src/simulation/simulation.js';
import { day } from '../../support/fleets.js';
import { folderWith, load, play } from '../../support/runs.js';

const cars = { count: 10, parked: [8, 18], capacity: 1, chargePower: 0.2, arrivalSoc: 0.3, desiredSoc: 0.8 };
const market = (aev, grid = {}, rest = {}) => ({
  days: 1,
  agents: [
    { id: 'grid', kind: 'grid', price: 30, ...grid },
    { id: 'fleet', kind: 'aev', ...aev },
  ],
  ...rest,
});
const drawn = (run, stage) => run.powers('fleet', stage).map((power) => Math.round(-power * 1e6) / 1e6 + 0);
const state = (run, name) => run.days.flatMap(({ reports }) => reports[run.ids.indexOf('fleet')].states[name]);

it('charges on arrival by default, and is paid for what it stores', async () => {
  const run = await play(market({ tariff: 80, chargeEfficiency: 0.8, vehicles: [{ ...cars, parked: [8.5, 18] }] }));
  const expected = day(0, { 8: 1, 9: 2, 10: 2, 11: 1.25 });
  expect([drawn(run, 'day-ahead'), drawn(run)]).toEqual([expected, expected]);
  expect(run.summary.agents.fleet.profit).toBeCloseTo(80 * 5 - 30 * 6.25);
});

it('waits over midnight for the cheapest hours', async () => {
  const price = day(30, { 2: 10, 3: 15, 23: 20 });
  const run = await play(
    market({ strategy: 'cheapest', vehicles: [{ ...cars, parked: [18, 7] }] }, { price }, { days: 2 }),
  );
  expect(drawn(run)).toEqual([...day(0, { 23: 1 }), ...day(0, { 2: 2, 3: 2, 23: 1 })]);
});

it('reports a vehicle that cannot reach its required charge, and pays its owner', async () => {
  const run = await play(market({ underchargePenalty: 50, vehicles: [cars, { ...cars, count: 2, parked: [8, 9] }] }));
  expect(run.summary.warnings).toEqual([
    '2026-01-05, fleet: 2 vehicles left 0.6 MWh short of the required charge (vehicles[1])',
  ]);
  expect(run.summary.agents.fleet).toMatchObject({
    own: expect.closeTo(-30),
    metrics: { departures: 12, vehiclesShort: 2 },
  });
});

it('starts in time under a site limit, even if its strategy never buys', async () => {
  const vehicles = [cars, { ...cars, count: 1, parked: [8, 12], desiredSoc: 0.5 }];
  const run = await play(market({ sitePower: 0.65, vehicles }), { strategies: { fleet: { order: () => [] } } });
  // 5.2 MWh is eight hours at the limit.
  expect(drawn(run)).toEqual(day(0).map((_, hour) => (hour >= 10 && hour < 18 ? 0.65 : 0)));
  expect(run.summary.agents.fleet.metrics.vehiclesShort).toBe(0);
});

it('draws other vehicles for each day and seed, and just those expected under perfect forecasts', async () => {
  const fleet = {
    vehicles: [{ ...cars, count: 400, parked: [{ mean: 8, sd: 1 }, 20], arrivalSoc: { mean: 0.3, sd: 0.05 } }],
  };
  const [one, two, perfect] = await Promise.all(
    [{ seed: 1 }, { seed: 2 }, { perfectForecasts: true }].map((rest) => play(market(fleet, {}, { days: 2, ...rest }))),
  );
  expect(drawn(one).slice(0, 24)).not.toEqual(drawn(one).slice(24));
  expect(drawn(one)).not.toEqual(drawn(two));
  expect(drawn(one, 'day-ahead')).toEqual(drawn(two, 'day-ahead'));
  // Within four standard errors of 800 vehicles at 0.5 MWh.
  expect(Math.abs(sum(drawn(one)) - 400)).toBeLessThan(4 * 0.05 * Math.sqrt(800));
  expect(drawn(perfect)).toEqual(drawn(perfect, 'day-ahead'));
});

it('reads its vehicles from a table', async () => {
  const csv = 'parked.from,parked.to,capacity,desiredSoc\n8,18,1,0.5\n20,6,2,0.4\n';
  const vehicles = { table: join(folderWith({ 'cars.csv': csv }), 'cars.csv'), chargePower: 1, arrivalSoc: 0.25 };
  expect(drawn(await play(market({ vehicles })))).toEqual(day(0, { 8: 0.25, 20: 0.3 }));
});

describe('a log of sessions', () => {
  const header = 'in;out;kWh';
  const rows = [
    '20.12.2018 09:00;20.12.2018 12:00;7',
    '21.12.2018 22:30;23.12.2018 01:00;12,5',
    '22.12.2018 10:00;NA;3',
    '23.12.2018 08:00;23.12.2018 07:00;1',
    '24.12.2018 08:00;24.12.2018 09:00;1',
  ];
  const logged = (lines, settings = {}, rest = {}) => {
    const file = join(folderWith({ 'log.csv': [header, ...lines].join('\n') }), 'log.csv');
    const log = {
      file,
      arrival: 'in',
      departure: 'out',
      energy: 'KWH',
      unit: 'kWh',
      timeZone: 'Europe/Oslo',
      start: '2018-12-21',
    };
    return market(
      { sessions: [{ ...log, capacity: 0.01, chargePower: 0.007, ...settings }] },
      {},
      { days: 3, ...rest },
    );
  };

  it('is replayed by its own clock, and only its past is expected', async () => {
    const run = await play(logged(rows));
    expect(drawn(run)).toEqual([...day(0, { 22: 0.0035, 23: 0.007 }), ...day(0, { 0: 0.002 }), ...day(0)]);
    expect(drawn(run, 'day-ahead').slice(0, 24)).toEqual(day(0, { 9: 0.007 }));
    expect(state(run, 'vehicles').lastIndexOf(1)).toBe(48);
    expect(run.scenario.warnings).toEqual([
      expect.stringMatching(/1 session without a time.*line 4/),
      expect.stringMatching(/1 session lasting no time.*line 5/),
    ]);
  });

  it("is not thrown by a spreadsheet's failed formulas or a row from 1970", async () => {
    const faulty = [
      '01.01.1970 00:00;21.12.2018 09:00;5',
      '21.12.2018 08:00;#N/A;1',
      '21.12.2018 08:00;21.12.2018 09:00;#VALUE!',
    ];
    const run = await play(logged([...rows, ...faulty]));
    expect(drawn(run, 'day-ahead').slice(0, 24)).toEqual(day(0, { 9: 0.007 }));
    expect(sum(drawn(run))).toBeCloseTo(0.0125, 6);
  });

  it('brings just the expected vehicles under perfect forecasts', async () => {
    const run = await play(logged(rows, {}, { days: 1, perfectForecasts: true }));
    expect([drawn(run, 'day-ahead'), drawn(run)]).toEqual([day(0, { 9: 0.007 }), day(0, { 9: 0.007 })]);
  });

  it('warns if it is empty on the days of the run', async () => {
    const { warnings } = await load(logged(rows, { start: '2018-12-22' }, { days: 2 }));
    expect(warnings).toContainEqual(expect.stringContaining('no session begins from 2018-12-22 to 2018-12-23'));
  });

  it.each([
    [rows, { arrival: 'out', departure: 'out' }, /has no session that ends after it starts/],
    [rows, { start: '2018-12-23' }, /covers 2018-12-20 to 2018-12-24, but 2018-12-23 to 2018-12-25 is needed/],
    [rows, { energy: 'kW' }, /no column "kW". The nearest is "kWh"/],
    [[...rows, '22.12.2018 10:00;22.12.2018 11:00;lots'], {}, /line 7: the energy is "lots"/],
    [[...rows, 'noon;22.12.2018 11:00;1'], {}, /line 7, column "in": "noon" is not a date/],
  ])('is refused where it cannot be used (%#)', (lines, settings, message) =>
    expect(load(logged(lines, settings))).rejects.toThrow(message),
  );
});

describe('in any market', () => {
  const int = (min, max) => fc.integer({ min, max });
  const vehicle = fc
    .record({
      count: int(1, 3),
      from: int(0, 95),
      length: int(1, 60),
      arrival: int(2, 9),
      required: int(0, 7),
      power: int(1, 4),
      feed: int(0, 3),
    })
    .map(({ count, from, length, arrival, required, power, feed }) => ({
      count,
      parked: [from / 4, ((from + length) % 96) / 4],
      capacity: 1,
      chargePower: power / 10,
      dischargePower: feed / 10,
      arrivalSoc: arrival / 10,
      desiredSoc: 0.7,
      requiredSoc: required / 10,
      minSoc: 0.2,
      maxSoc: 0.9,
    }));
  const markets = fc
    .record({
      seed: int(1, 999),
      stepMinutes: fc.constantFrom(60, 60, 30, 15, 5),
      start: fc.constantFrom('2026-03-28', '2026-10-24'),
      vehicles: fc.array(vehicle, { minLength: 1, maxLength: 4 }),
      strategy: fc.constantFrom('on-arrival', 'cheapest', 'bargain', 'bargain'),
      chargeEfficiency: fc.constantFrom(1, 0.9),
      dischargeEfficiency: fc.constantFrom(1, 0.8),
      sitePower: fc.constantFrom(undefined, undefined, 0.3),
    })
    .map(({ seed, stepMinutes, start, ...fleet }) => {
      const price = { forecast: [30, -40, 45, 120, -5, 60, 25], error: { sd: 20 } };
      const scenario = market(
        { tariff: 20, ...JSON.parse(JSON.stringify(fleet)) },
        { price },
        { seed, stepMinutes, start, days: 2, timeZone: 'Europe/Berlin' },
      );
      const option = { type: 'swing', window: [1, 5], perHour: [0, 0.2], total: [0, 0.4], strike: -50 };
      scenario.agents.push({ id: 'town', kind: 'alce', fixed: 1, strategy: { name: 'bargain', option } });
      return scenario;
    });

  function expectPhysics(run) {
    const { chargeEfficiency, dischargeEfficiency, sitePower = Infinity, vehicles } = run.scenario.agents[0];
    const hours = run.scenario.settings.stepMinutes / 60;
    const [stored, came, left, up, down] = [
      'storedEnergy',
      'arrivingEnergy',
      'departingEnergy',
      'charging',
      'discharging',
    ].map((name) => state(run, name));
    const net = run.powers('fleet');
    const faults = stored.filter((energy, i) => {
      const change = came[i] - left[i] + hours * (up[i] * chargeEfficiency - down[i] / dischargeEfficiency);
      const errors = [
        energy - (stored[i - 1] ?? 0) - change,
        down[i] - up[i] - net[i],
        Math.max(0, Math.abs(net[i]) - sitePower),
      ];
      return errors.some((error) => Math.abs(error) > 1e-8);
    });
    expect(faults).toEqual([]);

    // The clocks change at 02:00 on the second day, so each stay is placed by the times of the intervals.
    const clock = run.days.flatMap(({ day }) => day.clock.slice(0, day.count).map((hour) => hour + 24 * day.index));
    const elapsed = (hour) => {
      const i = clock.findIndex((start) => start + hours > hour + 1e-9);
      return i < 0 ? Infinity : i * hours + Math.max(0, hour - clock[i]);
    };
    const stays = vehicles.flatMap((one) =>
      [0, 24].map((shift) => {
        const [from, to] = one.parked;
        return { ...one, from: elapsed(from + shift), to: elapsed(to + shift + (to < from ? 24 : 0)) };
      }),
    );
    const plugged = (stay, i) =>
      Math.max(0, Math.min(stay.to, (i + 1) * hours) - Math.max(stay.from, i * hours)) / hours;
    const most = (key, i) => sum(stays.map((stay) => stay.count * stay[key] * plugged(stay, i))) + 1e-8;
    expect(up.filter((_, i) => up[i] > most('chargePower', i) || down[i] > most('dischargePower', i))).toEqual([]);
    const ahead = run.powers('fleet', 'day-ahead');
    expect(ahead.filter((power, i) => -power > most('chargePower', i) || power > most('dischargePower', i))).toEqual(
      [],
    );

    if (sitePower < Infinity) return;
    const unreachable = stays
      .filter((stay) => stay.to <= clock.length * hours)
      .map(
        (stay) =>
          stay.count *
          Math.max(0, stay.requiredSoc - stay.arrivalSoc - chargeEfficiency * stay.chargePower * (stay.to - stay.from)),
      );
    expect(run.summary.agents.fleet.metrics.missingCharge).toBeCloseTo(sum(unreachable), 6);
  }

  it('balances stored energy, trades only while parked, and meets every charge that can be met, resumed or not', async () => {
    const check = async (scenario) => {
      const run = await play(scenario);
      expectPhysics(run);
      const first = await createSimulation(run.scenario);
      await first.step();
      const resumed = await createSimulation(run.scenario, { state: JSON.parse(JSON.stringify(first.state())) });
      expect((await resumed.step()).reports).toEqual(run.days[1].reports);
      expect(resumed.summary().digest).toBe(run.summary.digest);
    };
    await fc.assert(fc.asyncProperty(markets, check), { seed: 11, numRuns: 12 });
  });

  it('holds any strategy to the same, and keeps each battery within its limits', async () => {
    const check = async (scenario) => {
      const seen = [];
      const wild = {
        order({ own }, _, random) {
          seen.push(...own.parked);
          own.prefer(own.parked.map(() => random.normal()));
          const [price, power] = [100 * random.normal(), 2 * random.normal()];
          return [
            [price, power - 1],
            [price, power + 1],
          ];
        },
      };
      scenario.agents.pop();
      expectPhysics(await play(scenario, { strategies: { fleet: wild } }));
      expect(seen.filter(({ stored }) => stored < 0.2 - 1e-9 || stored > 0.9 + 1e-9)).toEqual([]);
    };
    await fc.assert(fc.asyncProperty(markets, check), { seed: 12, numRuns: 30 });
  });

  it('meets every required charge under a site limit, if that is possible for vehicles that came together', async () => {
    const hours = fc.array(fc.record({ stay: int(1, 8), power: int(1, 4), tenths: int(0, 10) }), {
      minLength: 2,
      maxLength: 5,
    });
    const check = async (given, seed) => {
      const needs = given.map(({ stay, power, tenths }) => (stay * power * tenths) / 10);
      // By any hour, the site must have passed all that the vehicles' own power cannot add later.
      const due = (hour) =>
        sum(given.map(({ stay, power }, i) => Math.max(0, needs[i] - power * Math.max(0, stay - hour))));
      const sitePower = Math.max(0.1, ...[1, 2, 3, 4, 5, 6, 7, 8].map((hour) => due(hour) / hour));
      const vehicles = given.map(({ stay, power }, i) => ({
        parked: [8, 8 + stay],
        capacity: 100,
        chargePower: power,
        dischargePower: 2,
        arrivalSoc: 0.5,
        desiredSoc: 0.5 + needs[i] / 100,
      }));
      const selling = {
        order({ own }, _memory, random) {
          if (seed % 2) own.prefer(own.parked.map(() => 2 * random.normal()));
          return [
            [0, 0],
            [0, 5 * random.uniform()],
          ];
        },
      };
      const run = await play(market({ sitePower, vehicles }, {}, { seed }), { strategies: { fleet: selling } });
      expect(run.summary.agents.fleet.metrics.vehiclesShort).toBe(0);
    };
    await fc.assert(fc.asyncProperty(hours, int(1, 99), check), { seed: 13, numRuns: 80 });
  });
});
