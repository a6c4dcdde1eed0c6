import { describe, expect, test } from 'vitest';
import { forecast, residualForecast } from '../../src/market/forecast/forecast.js';
import { expectNear, hours } from '../support/cases.js';

const clock = [...Array(48).keys()];
const dateOf = (index) => new Date(Date.UTC(2026, 0, 5 + index)).toISOString().slice(0, 10);
const SHAPE = hours(30, { 8: 50, 9: 50, 17: 70, 18: 70, 19: 70 });
const twice = (values) => [...values, ...values];

/** What an agent knows after some days, the first of which is a Monday. */
function after(days, known = {}) {
  const history = days.map(({ dayAhead = SHAPE, realTime = dayAhead, demand = 100, wind, curves }, index) => ({
    date: dateOf(index),
    clock: clock.slice(0, 24),
    dayAhead,
    realTime,
    expectedDemand: hours(demand),
    expectedVariableOutput: wind && hours(wind),
    curves,
  }));
  const day = { date: dateOf(days.length), count: 24, hours: 1, clock, times: hours('') };
  return { day, history, priceFloor: -500, priceCap: 3000, ...known };
}

const alike = (count, day = {}) => Array(count).fill(day);

describe('a day ahead', () => {
  test('there is none until a price is published', () => {
    expect(forecast(after([]))).toBeUndefined();
    expect(forecast(after([{ dayAhead: hours(null) }]))).toBeUndefined();
  });

  test('days that are all alike repeat, with no spread', () => {
    const { expected, spread } = forecast(after(alike(3)));
    expect(expected).toEqual(twice(SHAPE));
    expectNear(spread, 0);
  });

  test('one spike changes nothing', () => {
    const days = alike(7).with(5, { dayAhead: SHAPE.with(18, 3000) });
    expect(forecast(after(days)).expected).toEqual(twice(SHAPE));
  });

  test('a day counts half as much after 14 more, and a weekend a tenth on a weekday', () => {
    const days = [...alike(5, { dayAhead: hours(50) }), ...alike(2, { dayAhead: hours(20) })];
    const weights = days.map((_, past) => 0.5 ** ((7 - past) / 14) * (past < 5 ? 1 : 0.1));
    const weekend = (weights[5] + weights[6]) / weights.reduce((a, b) => a + b);
    // Prices that are as they were last Monday to Friday leave no doubt about tomorrow, which is a Tuesday.
    const usual = 50 - 30 * weekend;
    const { expected, spread } = forecast(after(days, { dayAheadPrices: hours(usual) }));
    expectNear(expected.slice(24), usual);
    expectNear(spread, [...hours(0), ...hours(30 * Math.sqrt(weekend * (1 - weekend)))]);
  });

  test('the price follows expected demand, but not far beyond the demands seen, nor past the cap', () => {
    const days = [90, 110, 90, 110].map((demand) => ({ demand, dayAhead: hours(demand / 2) }));
    const at = (demand, more) => forecast(after(days, { expectedDemand: hours(demand), ...more })).expected[12];
    expectNear([at(104), at(116), at(116, { priceCap: 56 })], [52, 58, 56]);
    expect(at(1000)).toBeLessThan(61);
  });

  describe('with wind', () => {
    const days = [30, 50, 30, 50].map((wind) => ({ wind, dayAhead: hours((100 - wind) / 2) }));
    const known = { expectedDemand: hours(104), expectedVariableOutput: [...hours(48), ...hours(26)] };

    test('the price follows what it leaves of the demand, tomorrow too', () => {
      const { expected, spread } = residualForecast(after(days.slice(1), known));
      expectNear([expected[12], expected[36]], [(104 - 48) / 2, (100 - 26) / 2]);
      expectNear(spread, 0);
    });

    test('it is left out where demand alone explains prices better, or some day has no record of it', () => {
      const unmoved = days.map(({ wind }, i) => ({ wind, demand: 90 + 5 * i, dayAhead: hours(45 + 2.5 * i) }));
      expectNear(residualForecast(after(unmoved, known)).expected[12], 52);
      const today = after(days.with(0, { dayAhead: hours(35) }), known);
      expect(residualForecast(today).expected).toEqual(forecast(today).expected);
    });
  });

  test('its own effect is read from the published curves', () => {
    // Net supply rises by 10 MW for each 1 of price.
    const curves = { dayAhead: hours([0, -300, 60, 300]), realTime: hours([0, -30, 60, 30]) };
    const today = after(alike(3, { curves }));
    expectNear([forecast(today).effect(3, 50), forecast(today).effect(27, -50)], [-5, 5]);
    expectNear(forecast(today, 'real-time').effect(3, 5), -5);
    expect(forecast(after(alike(3))).effect(3, 50)).toBe(0);
  });
});

describe('in real time', () => {
  const flat = hours(40);
  const seeing = (days, realTimePrices) => forecast(after(days, { dayAheadPrices: flat, realTimePrices }), 'real-time');
  const calm = alike(3, { dayAhead: flat });

  test('a gap that came every day is expected again', () => {
    expectNear(seeing(alike(3, { dayAhead: flat, realTime: hours(46) }), [46]).expected, 46);
  });

  // Gaps of 10 keep their sign for 4 hours, and are reversed on the next day: 96 pairs less 1, with 20 changes of sign.
  const swinging = [1, -1, 1, -1].map((sign) => ({
    dayAhead: flat,
    realTime: flat.map((price, hour) => price + sign * (hour % 8 < 4 ? 10 : -10)),
  }));
  const persistence = (95 - 2 * 20) / 95;

  test('a surprise fades as past ones did, and the spread grows back', () => {
    const { expected, spread, persistence: found } = seeing(swinging, [40, 55]);
    expectNear(
      [found, ...expected.slice(0, 4)],
      [persistence, 40, 55, 40 + 15 * persistence, 40 + 15 * persistence ** 2],
    );
    expectNear(spread.slice(0, 3), [0, 0, 10 * Math.sqrt(1 - persistence ** 2)]);
  });

  test('a lone spike counts as three spreads', () => {
    expect(seeing(swinging, [40, 3000]).expected[2]).toBeCloseTo(40 + 30 * persistence, 1);
    expectNear(seeing(calm, [40, 3000]).expected.slice(2), 40);
  });

  test.each([
    ['no past', []],
    ['a past without gaps', calm],
    ['a past with next to none', calm.with(1, { dayAhead: flat, realTime: hours(40.001) })],
  ])('with %s, a surprise that has lasted four intervals keeps three quarters', (_, days) => {
    expectNear(seeing(days, [40, 120, 120, 120, 120]).expected.slice(5, 7), [40 + 60, 40 + 45]);
  });

  test('a spike on top of a lasting surprise counts only as that', () => {
    expectNear(seeing(calm, [120, 3000]).expected[2], 40 + 80 / 2);
  });
});
