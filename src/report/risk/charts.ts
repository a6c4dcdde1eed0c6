import { axisFor } from '../../experiment/grid.js';
import { roundingOf, type Difference } from '../../experiment/paired.js';
import type { RiskCase } from '../../experiment/risk/cases.js';
import type { Risk, RiskSubject } from '../../experiment/risk/risk.js';
import { tailRuns } from '../../experiment/risk/tail.js';
import { clamp, extent } from '../../math/statistics.js';
import { figure, widget } from '../blocks.js';
import type { Point, Trace } from '../browser/data.js';
import { COLOURS, GREY, lineLook } from '../colours.js';
import { capitalised, sentences, type Html } from '../html.js';
import { caseName, subjectName, tailName, variedName } from './words.js';

const MOST_LINES = 9;
const MOST_STEPS = 500;

const profitAxis = ({ currency }: Risk): string => `Profit a run (${currency})`;

/** The seeds of the tail are drawn over the others, so a bar that holds the tail's edge has both colours. */
export function histogram(risk: Risk, subject: RiskSubject): Html | false {
  const sorted = subject.cases[0].profits.toSorted((a, b) => a - b);
  const [low, high] = extent(sorted);
  if (high - low <= roundingOf(sorted)) return false;
  const bars = clamp(Math.ceil(2 * Math.sqrt(sorted.length)), 5, 50);
  const width = (high - low) / bars;
  function outline(profits: readonly number[]): Point[] {
    const counts = Array.from({ length: bars }, () => 0);
    for (const profit of profits) counts[Math.min(bars - 1, Math.floor((profit - low) / width))]++;
    return counts.flatMap((count, i): Point[] => {
      const [from, to, share] = [low + (i + 0.04) * width, low + (i + 0.96) * width, (100 * count) / sorted.length];
      return [
        [from, 0],
        [from, share],
        [to, share],
        [to, 0],
      ];
    });
  }
  const worst = sorted.slice(0, Math.ceil(tailRuns(risk.seeds, risk.tail)));
  const lines: Trace[] = [
    {
      label: capitalised(tailName(risk)),
      colour: COLOURS.vermilion,
      stacked: true,
      shape: 'area',
      points: outline(worst),
    },
    { label: 'All seeds', colour: COLOURS.sky, stacked: true, shape: 'area', points: outline(sorted) },
  ];
  return figure(
    { title: `Distribution of the profit of ${subjectName(subject)}`, half: risk.subjects.length > 1 },
    widget({ type: 'line', xLabel: profitAxis(risk), yLabel: 'Share of the seeds (%)', lines }),
  );
}

function cumulative({ profits }: RiskCase): Point[] {
  const sorted = profits.toSorted((a, b) => a - b);
  const stride = Math.ceil(sorted.length / MOST_STEPS);
  return sorted.flatMap((profit, i): Point[] =>
    i % stride > 0 && i < sorted.length - 1 ? [] : [i, i + 1].map((count) => [profit, (100 * count) / sorted.length]),
  );
}

export function distributions(risk: Risk, subject: RiskSubject): Html {
  const { cases, safest } = subject;
  const stride = Math.ceil(cases.length / (MOST_LINES - 1));
  const drawn = cases.length > MOST_LINES ? cases.filter((_, i) => i % stride === 0 || i === safest) : cases;
  const lines = drawn.map((one, i) => ({ label: caseName(risk, one), ...lineLook(i), points: cumulative(one) }));
  const note = sentences([
    `A line for each ${variedName(risk)}. The steeper it is, the surer the profit.`,
    drawn.length < cases.length && `${drawn.length} of the ${cases.length} cases are drawn.`,
  ]);
  return figure(
    { title: `Distribution of the profit of ${subjectName(subject)}`, note },
    widget({ type: 'line', xLabel: profitAxis(risk), yLabel: 'Seeds that earn less (%)', lines }),
  );
}

export function frontierChart(risk: Risk, subject: RiskSubject, half: boolean): Html {
  const trace = (cases: readonly RiskCase[]): Pick<Trace, 'points' | 'names' | 'dots'> => ({
    points: cases.map(({ mean, tail }) => [tail.mean, mean.mean]),
    names: cases.map((one) => caseName(risk, one)),
    dots: true,
  });
  const best = subject.cases.filter(({ frontier }) => frontier).sort((a, b) => a.tail.mean - b.tail.mean);
  const others = subject.cases.filter(({ frontier }) => !frontier);
  const lines: Trace[] = [{ label: 'Frontier', colour: COLOURS.blue, ...trace(best) }];
  if (others.length > 0) lines.push({ label: 'Beaten in both', colour: GREY, shape: 'points', ...trace(others) });
  const [xLabel, yLabel] = [`Mean of the ${tailName(risk)} (${risk.currency})`, `Mean profit (${risk.currency})`];
  const note = `A point for each ${variedName(risk)}. Higher earns more, and further right is safer.`;
  return figure(
    { title: `Frontier of mean and tail for ${subjectName(subject)}`, note, half },
    widget({ type: 'line', xLabel, yLabel, lines }),
  );
}

/** Mean and tail along the one setting that varies, if it is a number. */
export function alongSetting(risk: Risk, subject: RiskSubject): Html | false {
  const [path, ...others] = Object.keys(risk.vary);
  const axis = others.length === 0 && axisFor(risk.vary[path]);
  if (!axis) return false;
  const xOf = ({ settings }: RiskCase): number => axis.at(settings[path]);
  const cases = subject.cases.toSorted((a, b) => xOf(a) - xOf(b));
  const line = (label: string, colour: string, of: (one: RiskCase) => Difference): Trace => ({
    label,
    colour,
    dots: true,
    points: cases.map((one) => [xOf(one), of(one).mean]),
    spans: cases.map(of).map(({ low, high }) => (low === null || high === null ? null : [low, high])),
  });
  const lines = [
    line('Mean', COLOURS.blue, ({ mean }) => mean),
    line(`Mean of the ${tailName(risk)}`, COLOURS.vermilion, ({ tail }) => tail),
  ];
  return figure(
    {
      title: `Mean and tail for ${subjectName(subject)}`,
      note: 'A bar is the 95% interval that the seeds leave.',
      half: true,
    },
    widget({ type: 'line', xLabel: axis.change ? `${path} (${axis.change})` : path, yLabel: profitAxis(risk), lines }),
  );
}
