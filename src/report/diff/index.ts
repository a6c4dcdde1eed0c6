import { RunError } from '../../errors.js';
import type { Diff, DiffedRun } from '../../record/diff/diff.js';
import type { FigureChange } from '../../record/diff/figures.js';
import type { RunFolder } from '../../record/folder.js';
import { figure, folded, remark, table } from '../blocks.js';
import { counted, dateText } from '../browser/format.js';
import { shortened, type Content, type Html } from '../html.js';
import { amount, signed } from '../measures.js';
import type { Headline, Page, Section } from '../page.js';
import { readTimeline } from '../run/timeline.js';
import { changeChart, dispatchChart, priceCharts, sharedClock, type Course } from './courses.js';
import { gainOf, hasChanged, inWords, labelOf, percentOf, ranked, settingWords, unitOf } from './words.js';

const HEADLINES = ['productionCost', 'supportCost', 'redispatchCost', 'emissions', 'unservedEnergy'];

function readCourses(
  diff: Diff,
  runs: readonly (RunFolder | undefined)[],
  warn: (message: string) => void,
): Course[] | undefined {
  if (!runs.every((run) => run !== undefined)) return undefined;
  try {
    return runs.map((run, i) => ({
      timeline: readTimeline(run, [diff.before, diff.after][i].days),
      hours: run.scenario.settings.stepMinutes / 60,
    }));
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    warn(`The page has no charts of prices and dispatch. ${error.message}`);
    return undefined;
  }
}

function headlinesOf({ figures, currency }: Diff): Headline[] {
  const price = figures.find(
    (row) => row.of === 'day-ahead energy' && row.section === 'prices' && row.figure === 'mean',
  );
  const totals = figures.filter((row) => row.section === 'totals' && HEADLINES.includes(row.figure) && row.change);
  return [...(price ? [price] : []), ...totals].flatMap((row) => {
    const label = `Change in ${row === price ? 'the mean day-ahead price' : inWords(row.figure).toLowerCase()}`;
    return row.change === null ? [] : { label, value: signed(row.change), unit: unitOf(row, currency) };
  });
}

function figureTable(rows: readonly FigureChange[], currency: string): Html {
  const named = rows.some(({ of }) => of !== '');
  return table({
    columns: [...(named ? [''] : []), 'Figure', 'Before', 'After', 'Change', 'In per cent'],
    rows: rows.map((row, i) => [
      ...(named ? [row.of === rows[i - 1]?.of ? '' : row.of] : []),
      labelOf(row, currency),
      ...[row.before, row.after].map((value) => (value === null ? '' : amount(value))),
      row.change === null ? '' : signed(row.change),
      percentOf(row).replace('-', '−'),
    ]),
  });
}

function tablesOf(rows: readonly FigureChange[], currency: string): Content {
  const [changed, same] = [rows.filter(hasChanged), rows.filter((row) => !hasChanged(row))];
  return [
    changed.length > 0 ? figureTable(changed, currency) : remark('Nothing here has changed.'),
    same.length > 0 && folded(`${counted(same.length, 'figure')} without a change`, figureTable(same, currency)),
  ];
}

function chartOf(rows: readonly FigureChange[], currency: string): Content {
  const of = (name: string): FigureChange[] => rows.filter((row) => row.figure === name && row.of !== '');
  const profits = of('profit').map((row) => {
    const status = row.before === null ? ' (added)' : row.after === null ? ' (removed)' : '';
    return [row.of + status, gainOf(row)] as const;
  });
  const captured = of('capturePrice').map((row) => [row.of, row.change ?? 0] as const);
  return [
    changeChart(`Change in the profit of ${rows[0].section}`, `After less before (${currency})`, profits),
    changeChart('Change in capture price', `After less before (${currency}/MWh)`, captured),
  ];
}

function settingsSection({ settings }: Diff): Section {
  const rows = settings.map(({ path, before, after }) => [path, settingWords(before, 300), settingWords(after, 300)]);
  const body =
    rows.length > 0
      ? figure({ title: 'Settings that differ' }, table({ columns: ['Key or file', 'Before', 'After'], rows }))
      : remark('No setting is known to differ.');
  return { title: 'Settings', body };
}

const runText = ({ folder, start, days }: DiffedRun): string =>
  `${shortened(folder, 200)}, ${counted(days, 'day')} from ${dateText(start)}`;

/** A run of `--record prices` has no folder to draw from, which leaves the tables. */
export function diffPage(
  diff: Diff,
  before: RunFolder | undefined,
  after: RunFolder | undefined,
  warn: (message: string) => void,
): Page {
  const { figures, currency } = diff;
  const courses = readCourses(diff, [before, after], warn);
  const sections = [...new Set(figures.map(({ section }) => section))].map((name): Section => {
    const rows = ranked(figures.filter(({ section }) => section === name));
    const course =
      courses && (name === 'prices' ? priceCharts(courses, currency) : name === 'totals' && dispatchChart(courses));
    return { title: inWords(name), body: [course, chartOf(rows, currency), tablesOf(rows, currency)] };
  });
  return {
    kind: 'Diff',
    title: [...new Set([diff.before.name, diff.after.name])].join(' to '),
    facts: [`Before: ${runText(diff.before)}`, `After: ${runText(diff.after)}`],
    notices: diff.warnings,
    headlines: headlinesOf(diff),
    clock: courses && sharedClock(courses),
    sections: [settingsSection(diff), ...sections],
    footnote: 'A change is after less before. The tables are also in settings.csv and figures.csv.',
  };
}
