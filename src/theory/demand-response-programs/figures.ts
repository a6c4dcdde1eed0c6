import type { Figure } from '../../market/model.js';
import { FLEXIBLE, LABELS, PROGRAMMES } from './present.js';
import type { ProgramsInput } from './schema.js';
import type { Score } from './slots.js';
import { solvePrograms, type ProgramsResult } from './solve.js';
import { PAPERS_GAP, sweepSpreads, verdictOn, type SpreadOutcome } from './spread.js';

/** What the figures cover where the input lists nothing. The first are multiples of its capacity cost. */
const COST_MULTIPLES = [0, 0.25, 0.5, 1, 2, 4];
const COMMITMENTS = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1];
const SPREADS = [0, 0.1, 0.15, 0.2, 0.3, 0.5];

const CLAIMED = ['pred', 'lin'] as const;
const BOUND = "The paper's bound";
const GAP = "Cost above OPT's (%)";
const COMMITMENT = 'Commitment (share of slots)';

type Line = Figure['lines'][number];

function withSweeps(input: ProgramsInput, { opt }: ProgramsResult): ProgramsInput {
  // Free capacity has no multiples, so the scale is then the price at which capacity would double OPT's cost.
  const scale = input.capacityCost || opt.cost / (opt.capacity || 1);
  const { capacityCosts = COST_MULTIPLES.map((multiple) => multiple * scale), commitments = COMMITMENTS } = input;
  return { ...input, capacityCosts, commitments, relativeSds: undefined };
}

/** The paper's figure 6. */
function costFigures({ byCapacityCost = [] }: ProgramsResult): Figure[] {
  const costs = byCapacityCost.toSorted((a, b) => a.capacityCost - b.capacityCost);
  const figure = (what: string, measure: keyof Score, unit: string): Figure => ({
    title: `${what} against the cost of capacity`,
    xLabel: 'Capacity cost (money per unit of power and slot)',
    yLabel: `${what} (${unit})`,
    logarithmic: true,
    lines: PROGRAMMES.map((key) => ({
      label: LABELS[key],
      points: costs.map((one) => [one.capacityCost, one[key][measure]]),
    })),
  });
  const social = figure('Social cost', 'cost', 'money per slot');
  const gaps = [
    ...CLAIMED.map((key): Line => ({
      label: LABELS[key],
      points: costs.map((one) => [one.capacityCost, 100 * (one[key].gap ?? NaN)]),
    })),
    { label: BOUND, points: costs.map((one) => [one.capacityCost, 100 * PAPERS_GAP] as const) },
  ];
  return [
    social,
    { ...social, title: 'Gap to OPT against the cost of capacity', yLabel: GAP, lines: gaps },
    figure('Capacity', 'capacity', 'power'),
    figure('Mean response', 'response', 'power'),
    figure('Uncovered mismatch', 'uncovered', 'power'),
  ];
}

/** Its figure 9, at the input's spread. */
function commitmentFigures(result: ProgramsResult): Figure[] {
  const commitments = (result.byCommitment ?? []).toSorted((a, b) => a.commitment - b.commitment);
  const level = (key: 'opt' | 'lin', measure: keyof Score): Line => ({
    label: LABELS[key],
    points: commitments.map(({ commitment }) => [commitment, result[key][measure]]),
  });
  const figure = (what: string, measure: keyof Score, unit: string, ...levels: Line[]): Figure => ({
    title: `${what} against commitment`,
    xLabel: COMMITMENT,
    yLabel: `${what} (${unit})`,
    lines: [
      ...levels,
      ...FLEXIBLE.map((key): Line => ({
        label: LABELS[key],
        points: commitments.map((one) => [one.commitment, one[key][measure]]),
      })),
    ],
  });
  return [
    figure('Social cost', 'cost', 'money per slot', level('opt', 'cost'), level('lin', 'cost')),
    figure('Uncovered mismatch', 'uncovered', 'power'),
    {
      ...figure('Capacity needed', 'neededCapacity', 'power', level('lin', 'capacity')),
      note: "What would cover every slot. LIN+ holds and pays for only LIN's capacity.",
    },
  ];
}

/** Its figure 9 at each spread. Without any spread all slots tie, and hindsight has all customers skip the same ones. */
function savingFigure(spreads: readonly SpreadOutcome[]): Figure {
  return {
    title: "LIN+'s saving against commitment, by spread",
    note: 'With hindsight. The paper has 7 to 8% at a commitment of 0.8.',
    xLabel: COMMITMENT,
    yLabel: 'Saving over LIN (%)',
    lines: spreads
      .filter(({ relativeSd }) => relativeSd > 0)
      .map(({ relativeSd, lin, byCommitment }) => ({
        label: `Spread ${relativeSd}`,
        points: byCommitment
          .toSorted((a, b) => a.commitment - b.commitment)
          .map(({ commitment, linPlus }) => [commitment, 100 * (1 - linPlus.cost / lin.cost)]),
      })),
  };
}

/** Its figure 8, and its claim of 10%. */
function spreadFigures(spreads: readonly SpreadOutcome[]): Figure[] {
  const xLabel = 'Spread of discomfort (relativeSd)';
  const line = (label: string, y: (one: SpreadOutcome) => number): Line => ({
    label,
    points: spreads.map((one) => [one.relativeSd, y(one)]),
  });
  return [
    {
      title: 'Social cost against the spread of discomfort',
      xLabel,
      yLabel: 'Social cost (money per slot)',
      lines: (['opt', ...CLAIMED] as const).map((key) => line(LABELS[key], (one) => one[key].cost)),
    },
    {
      title: 'Largest gap to OPT at any of the capacity costs',
      note: CLAIMED.map((key) => verdictOn(key, spreads)).join(' '),
      xLabel,
      yLabel: GAP,
      lines: [
        ...CLAIMED.map((key) => line(LABELS[key], ({ largestGap }) => 100 * largestGap[key])),
        line(BOUND, () => 100 * PAPERS_GAP),
      ],
    },
  ];
}

export function programsFigures(input: ProgramsInput, result: ProgramsResult): Figure[] {
  const swept = withSweeps(input, result);
  const listed = result.byCapacityCost && result.byCommitment;
  const whole = listed ? result : solvePrograms(swept);
  const figures = [...costFigures(whole), ...commitmentFigures(whole)];
  if (Array.isArray(input.customers)) return figures;
  const bySpread = (listed && result.bySpread) ?? sweepSpreads(swept, input.relativeSds ?? SPREADS);
  const spreads = bySpread.toSorted((a, b) => a.relativeSd - b.relativeSd);
  return [...figures, ...spreadFigures(spreads), savingFigure(spreads)].filter(({ lines }) => lines.length > 0);
}
