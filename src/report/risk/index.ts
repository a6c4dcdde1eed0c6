import type { Difference } from '../../experiment/paired.js';
import { PERCENTILES, type RiskCase } from '../../experiment/risk/cases.js';
import type { Risk, RiskSubject } from '../../experiment/risk/risk.js';
import { tailRuns } from '../../experiment/risk/tail.js';
import { figure, remark, table } from '../blocks.js';
import { brief, counted } from '../browser/format.js';
import { capitalised, html, type Content, type Html } from '../html.js';
import { amount, intervalText, signed } from '../measures.js';
import type { Page, Section } from '../page.js';
import { alongSetting, distributions, frontierChart, histogram } from './charts.js';
import { caseName, chanceText, safestText, subjectName, tailName, variedName } from './words.js';

const MOST_DRAWN = 12;

/** The rows of a table: a subject's cases, or the subjects of a single case. */
interface Rows {
  readonly heading: string;
  readonly rows: readonly (readonly [label: string, RiskCase])[];
}

const withInterval = ({ mean, low, high }: Difference): string[] => [
  amount(mean),
  low === null || high === null ? '' : `${amount(low)} to ${amount(high)}`,
];

function meanTable(risk: Risk, { heading, rows }: Rows, of: string): Html {
  const columns = [
    heading,
    'Mean',
    '95% interval',
    `Mean of the ${tailName(risk)}`,
    '95% interval',
    'Standard deviation',
    'Seeds with a loss',
  ];
  const cells = rows.map(([label, { mean, tail, standardDeviation, lossShare }]) => [
    label,
    ...[mean, tail].flatMap(withInterval),
    standardDeviation === null ? '' : amount(standardDeviation),
    `${brief(100 * lossShare)}%`,
  ]);
  return figure({ title: `Profit${of} (${risk.currency} a run)` }, table({ columns, rows: cells }));
}

function percentileTable({ heading, rows }: Rows, of: string): Html {
  const names = PERCENTILES.map((percent) => (percent === 0 ? 'Worst' : percent === 100 ? 'Best' : `${percent}%`));
  const cells = rows.map(([label, { percentiles }]) => [
    label,
    ...PERCENTILES.map((percent) => amount(percentiles[percent])),
  ]);
  const note = 'The profit that so many of the seeds fall below.';
  return figure({ title: `Percentiles${of}`, note }, table({ columns: [heading, ...names], rows: cells }));
}

function changeTable(risk: Risk, { heading, rows }: Rows, of: string): Html {
  const columns = [heading, 'In the mean', '95% interval', `In the ${tailName(risk)}`, '95% interval'];
  const cells = rows
    .slice(1)
    .map(([label, { change }]) => [
      label,
      ...[change.mean, change.tail].flatMap((one) => [signed(one.mean), intervalText(one)]),
    ]);
  const note = `From ${heading} = ${rows[0][0]}, under the same seeds. Where an interval takes in 0, the change may be chance.`;
  return figure({ title: `Change in the profit${of}`, note }, table({ columns, rows: cells }));
}

function casesOf(risk: Risk, subject: RiskSubject): Content {
  const rows = { heading: variedName(risk), rows: subject.cases.map((one) => [caseName(risk, one), one] as const) };
  const of = ` of ${subjectName(subject)}`;
  const along = alongSetting(risk, subject);
  return [
    html`<p class="verdict">${safestText(risk, subject)} ${chanceText(subject)}</p>`,
    along,
    frontierChart(risk, subject, along !== false),
    distributions(risk, subject),
    meanTable(risk, rows, of),
    changeTable(risk, rows, of),
    percentileTable(rows, of),
  ];
}

function sectionsOf(risk: Risk): Section[] {
  const drawn = risk.subjects.slice(0, MOST_DRAWN);
  if (drawn.some(({ cases }) => cases.length > 1)) {
    return drawn.map((one) => ({
      title: one.type === 'firm' ? capitalised(subjectName(one)) : one.id,
      body: casesOf(risk, one),
    }));
  }
  const rows = {
    heading: 'Agent or firm',
    rows: risk.subjects.map((one) => [subjectName(one), one.cases[0]] as const),
  };
  const charts = drawn.map((one) => histogram(risk, one));
  const fixed = drawn.filter((_, i) => !charts[i]).map(subjectName);
  return [
    {
      title: 'Distribution',
      body: [charts, fixed.length > 0 && remark(`Every seed gives the same profit to ${fixed.join(', ')}.`)],
    },
    { title: 'Figures', body: [meanTable(risk, rows, ''), percentileTable(rows, '')] },
  ];
}

export function riskPage(risk: Risk): Page {
  const { name, seeds, days, warmUp, tail, subjects, warnings } = risk;
  const undrawn = `The charts show the first ${MOST_DRAWN} of ${subjects.length} agents and firms. risk.csv has them all.`;
  return {
    kind: 'Risk',
    title: name,
    facts: [
      `${counted(seeds, 'seed')} of ${counted(days, 'day')}`,
      warmUp > 0 && `a warm-up of ${counted(warmUp, 'day')} is left out`,
      `the ${tailName(risk)} are ${brief(tailRuns(seeds, tail))} of the seeds`,
    ],
    notices: [...warnings, ...(subjects.length > MOST_DRAWN ? [undrawn] : [])],
    sections: sectionsOf(risk),
    footnote:
      'An interval covers chance within the scenario, and no event that none of the seeds drew. The figures are in risk.csv, and each run is a row of sweep.csv.',
  };
}
