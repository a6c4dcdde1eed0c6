import type { Figure, Table } from '../../market/model.js';
import type { ProgramsInput } from './schema.js';
import type { Score } from './slots.js';
import { solvePrograms, type ProgramsResult } from './solve.js';
import type { Comparison } from './study.js';

const LABELS: Readonly<Record<keyof Comparison, string>> = {
  opt: 'OPT',
  seq: 'SEQ',
  pred: 'PRED',
  lin: 'LIN',
  linPlus: 'LIN+ with hindsight',
  linPlusOnline: 'LIN+ slot by slot',
};
const PROGRAMMES = Object.keys(LABELS) as (keyof Comparison)[];
const FLEXIBLE = ['linPlus', 'linPlusOnline'] as const;

const CUSTOMERS_SHOWN = 20;
/** What the figures cover where the input lists nothing: multiples of its capacity cost, and commitments. */
const COST_MULTIPLES = [0, 0.25, 0.5, 1, 2, 4];
const COMMITMENTS = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1];

function percent(share: number | null): string | null {
  if (share === null || !Number.isFinite(share)) return null;
  return `${(Math.round(1000 * share) / 10 + 0).toFixed(1)}%`;
}

function contractTable({ customers }: ProgramsInput, { lin, agreement }: ProgramsResult): Table {
  const count = lin.shares.length;
  const some = count > CUSTOMERS_SHOWN ? `; the first ${CUSTOMERS_SHOWN} of ${count}, and --json gives all` : '';
  return {
    title: `LIN's contracts, agreed in ${agreement.rounds} rounds${some}`,
    columns: ['Customer', 'Share', 'Own share', 'Constant', 'Payment', 'Expected discomfort'],
    rows: lin.shares
      .slice(0, CUSTOMERS_SHOWN)
      .map((share, i) => [
        (Array.isArray(customers) ? customers[i].id : undefined) ?? String(i + 1),
        share,
        lin.ownShares[i],
        lin.constants[i],
        agreement.payments[i],
        agreement.discomforts[i],
      ]),
  };
}

export function programsTables(input: ProgramsInput, result: ProgramsResult): Table[] {
  const { planningSlots, scoredSlots, byCapacityCost, byCommitment } = result;
  const scored = input.planningSlots === undefined ? 'the same' : `the next ${scoredSlots}`;
  const tables: Table[] = [
    {
      title: `Programmes planned on ${planningSlots} slots and scored on ${scored}`,
      columns: ['Programme', 'Capacity', 'Cost per slot', 'Gap to OPT', 'Discomfort', 'Response', 'Uncovered'],
      rows: PROGRAMMES.map((key) => {
        const { capacity, cost, gap, discomfort, response, uncovered } = result[key];
        return [LABELS[key], capacity, cost, percent(gap), discomfort, response, uncovered];
      }),
    },
    contractTable(input, result),
  ];
  if (byCapacityCost) {
    const others = PROGRAMMES.slice(1);
    tables.push({
      title: 'Gap to OPT by capacity cost',
      columns: ['Capacity cost', "OPT's cost", ...others.map((key) => LABELS[key])],
      rows: byCapacityCost.map((one) => [
        one.capacityCost,
        one.opt.cost,
        ...others.map((key) => percent(one[key].gap)),
      ]),
    });
  }
  if (byCommitment) {
    tables.push({
      title: 'What LIN+ saves over LIN, by commitment',
      columns: ['Commitment', ...FLEXIBLE.flatMap((key) => [LABELS[key], 'Uncovered'])],
      rows: byCommitment.map((one) => [
        one.commitment,
        ...FLEXIBLE.flatMap((key) => [percent(1 - one[key].cost / result.lin.cost), one[key].uncovered]),
      ]),
    });
  }
  return tables;
}

function withSweeps(input: ProgramsInput, result: ProgramsResult): ProgramsResult {
  if (result.byCapacityCost && result.byCommitment) return result;
  // Free capacity has no multiples, so the scale is then the price at which capacity would double OPT's cost.
  const scale = input.capacityCost || result.opt.cost / (result.opt.capacity || 1);
  const { capacityCosts = COST_MULTIPLES.map((multiple) => multiple * scale), commitments = COMMITMENTS } = input;
  return solvePrograms({ ...input, capacityCosts, commitments });
}

/** The paper's figures 6 and 9. */
export function programsFigures(input: ProgramsInput, result: ProgramsResult): Figure[] {
  const { byCapacityCost = [], byCommitment = [] } = withSweeps(input, result);
  const costs = byCapacityCost.toSorted((a, b) => a.capacityCost - b.capacityCost);
  const commitments = byCommitment.toSorted((a, b) => a.commitment - b.commitment);
  const againstCost = (what: string, measure: keyof Score, unit: string): Figure => ({
    title: `${what} against the cost of capacity`,
    xLabel: 'Capacity cost (money per unit of power and slot)',
    yLabel: `${what} (${unit})`,
    logarithmic: true,
    lines: PROGRAMMES.map((key) => ({
      label: LABELS[key],
      points: costs.map((one) => [one.capacityCost, one[key][measure]]),
    })),
  });
  const againstCommitment = (what: string, measure: keyof Score, unit: string): Figure => ({
    title: `${what} against commitment`,
    xLabel: 'Commitment (share of slots)',
    yLabel: `${what} (${unit})`,
    lines: FLEXIBLE.map((key) => ({
      label: LABELS[key],
      points: commitments.map((one) => [one.commitment, one[key][measure]]),
    })),
  });
  return [
    againstCost('Social cost', 'cost', 'money per slot'),
    againstCost('Capacity', 'capacity', 'power'),
    againstCost('Mean response', 'response', 'power'),
    againstCost('Uncovered mismatch', 'uncovered', 'power'),
    againstCommitment('Social cost', 'cost', 'money per slot'),
    againstCommitment('Uncovered mismatch', 'uncovered', 'power'),
  ];
}
