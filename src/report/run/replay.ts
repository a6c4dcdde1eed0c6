import { RunError } from '../../errors.js';
import type { RunFolder } from '../../record/folder.js';
import { playDay } from '../../record/replay/playback.js';
import { figure, remark, widget } from '../blocks.js';
import type { ReplayedInterval } from '../browser/data.js';
import { counted, dateText, decimal, timeText } from '../browser/format.js';
import { bytesOf, json, type Content } from '../html.js';
import type { RunFacts } from './charts.js';
import { replayedInterval } from './interval.js';
import type { Moment } from './timeline.js';

const MOST_BYTES = 3_000_000;
const MOST_DAYS = 14;
/** Agents times intervals. It bounds the time taken, without making the page depend on the machine's speed. */
const MOST_ORDERS = 20_000;

interface Choice extends Omit<Moment, 'value'> {
  readonly reason?: string;
}

/** Each day is cleared again, which a network makes slower, and commitment much slower. */
function affordableDays({ scenario: { agents, settings }, hours }: RunFacts): number {
  const weight = settings.market.commitment ? 10 : settings.network ? 2 : 1;
  const days = Math.floor(MOST_ORDERS / (weight * agents.length * (24 / hours)));
  return Math.max(1, Math.min(MOST_DAYS, days));
}

/** The days most worth looking at, the best first, and then the run's first days. */
function chooseDays(facts: RunFacts): Choice[] {
  const { timeline, summary } = facts;
  const price = (stage: string): { highest?: Moment; lowest?: Moment } =>
    timeline.about('energy-price').find(({ name }) => name === stage) ?? {};
  const notable = [
    ['the highest day-ahead price', price('day-ahead').highest],
    ['the largest shortage', timeline.about('shortage')[0]?.highest],
    ['the highest real-time price', price('real-time').highest],
    ['the lowest day-ahead price', price('day-ahead').lowest],
  ] as const;
  const choices: Choice[] = [
    ...notable.flatMap(([reason, moment]) => (moment ? { ...moment, reason } : [])),
    ...Array.from({ length: Math.min(summary.days, MOST_DAYS) }, (_, day) => ({ day, interval: 0 })),
  ];
  return choices
    .filter(({ day }, i) => choices.findIndex((one) => one.day === day) === i)
    .slice(0, affordableDays(facts));
}

interface HeldDay extends Choice {
  /** In order, and without a gap. */
  readonly intervals: readonly ReplayedInterval[];
  readonly whole: boolean;
}

/** Where a day does not fit, the intervals around the chosen one are kept. */
async function holdDays(run: RunFolder, choices: readonly Choice[]): Promise<HeldDay[]> {
  const held: HeldDay[] = [];
  let room = MOST_BYTES;
  for (const choice of choices) {
    const played = await playDay(run, choice.day);
    const distance = (interval: number): number => Math.abs(interval - choice.interval);
    const nearest = played.result.day.times.map((_, i) => i).sort((a, b) => distance(a) - distance(b));
    const kept: ReplayedInterval[] = [];
    for (const interval of nearest) {
      const one = replayedInterval(played, interval, run.scenario.settings.currency);
      if ((room -= bytesOf(json(one))) < 0) break;
      kept[interval] = one;
    }
    const intervals = kept.filter(Boolean);
    if (intervals.length > 0) held.push({ ...choice, intervals, whole: room >= 0 });
    if (room < 0) break;
  }
  return held.sort((a, b) => a.day - b.day);
}

function describe(held: readonly HeldDay[], count: number, total: number): string {
  if (count === total) return `It holds every interval of the run: ${decimal(total)} in all.`;
  const days = held.map(({ intervals, whole, reason }) => {
    const [first, last] = [intervals[0].time, intervals.at(-1)!.time];
    return (whole ? dateText(first) : `${timeText(first)} to ${last.slice(11, 16)}`) + (reason ? ` (${reason})` : '');
  });
  return `It holds ${decimal(count)} of the run's ${counted(total, 'interval')}: ${days.join('; ')}. For any other, use powerpit explain RUN --at TIME.`;
}

/** A log that cannot be played costs the page this section only. */
export async function replaySection(
  run: RunFolder,
  facts: RunFacts,
  warn: (message: string) => void,
): Promise<Content> {
  if (run.record !== 'full') return remark('The replay view needs the message log. Run again with --record full.');
  const { calendar, settings } = run.scenario;
  const choices = chooseDays(facts);
  let held: HeldDay[];
  try {
    held = await holdDays(run, choices);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    warn(`The report has no replay view. ${error.message}`);
    return remark('There is no replay view, since the message log could not be played. powerpit replay says why.');
  }
  const intervals = held.flatMap((day) => day.intervals);
  const opening = calendar.day(choices[0].day).times[choices[0].interval];
  const first = intervals.findIndex(({ time }) => time === opening);
  if (first < 0) return remark('One interval of this run is too large for the page. Use powerpit explain.');
  const note = `${describe(held, intervals.length, calendar.day(facts.summary.days).first)} Times are in ${settings.timeZone}.`;
  return figure(
    { title: 'Supply and demand, interval by interval', note },
    widget({ type: 'replay', currency: settings.currency, intervals, first }),
  );
}
