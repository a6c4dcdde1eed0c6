import { expect, test } from 'vitest';
import { createCalendar } from '../../src/market/calendar.js';

test('the day on which clocks go back has 25 hours', () => {
  const calendar = createCalendar('2026-10-24', 3, 60, 'Europe/Berlin');
  expect([0, 1, 2].map((i) => [calendar.day(i).first, calendar.day(i).count])).toEqual([
    [0, 24],
    [24, 25],
    [49, 24],
  ]);
  expect(calendar.day(1).times.slice(2, 4)).toEqual(['2026-10-25T02:00:00+02:00', '2026-10-25T02:00:00+01:00']);
});

test.each([
  ['Asia/Kathmandu', '2026-01-05', 15, 96],
  ['America/St_Johns', '2026-03-08', 5, 276],
  ['Australia/Lord_Howe', '2026-10-04', 30, 47],
  ['America/Santiago', '2026-09-06', 60, 23],
  ['America/Santiago', '2026-04-04', 60, 25],
  ['America/Havana', '2026-11-01', 60, 25],
])('every time in %s on %s names its own instant', (zone, date, step, count) => {
  const day = createCalendar(date, 1, step, zone).day(0);
  expect(day.times.map(Date.parse)).toEqual(Array.from({ length: count }, (_, i) => day.start + i * step * 60_000));
});

test('a half-hour clock change needs a step that fits it', () => {
  expect(() => createCalendar('2026-10-04', 1, 60, 'Australia/Lord_Howe').day(0)).toThrow(/shorter step/);
});

test.each(['America/Havana', 'America/Santiago', 'Europe/London'])(
  'a day in %s is the same however it is reached',
  (zone) => {
    const [forward, backward] = [0, 1].map(() => createCalendar('2026-01-01', 365, 60, zone));
    const indexes = Array.from({ length: 365 }, (_, i) => i);
    expect(indexes.map(forward.day)).toEqual(indexes.toReversed().map(backward.day).toReversed());
    expect([0, 3].map((i) => forward.day(i).weekday)).toEqual([4, 7]);
  },
);
