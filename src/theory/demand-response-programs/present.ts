import type { Table } from '../../market/model.js';
import type { ProgramsInput } from './schema.js';
import type { ProgramsResult } from './solve.js';
import type { Comparison } from './study.js';

export const LABELS: Readonly<Record<keyof Comparison, string>> = {
  opt: 'OPT',
  seq: 'SEQ',
  pred: 'PRED',
  lin: 'LIN',
  linPlus: 'LIN+ with hindsight',
  linPlusOnline: 'LIN+ slot by slot',
};
export const PROGRAMMES = Object.keys(LABELS) as (keyof Comparison)[];
export const FLEXIBLE = ['linPlus', 'linPlusOnline'] as const;

const CUSTOMERS_SHOWN = 20;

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
  const { planningSlots, scoredSlots, byCapacityCost, byCommitment, bySpread } = result;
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
  if (bySpread) {
    tables.push({
      title: 'Largest gap to OPT at any capacity cost, by the spread of discomfort',
      columns: ['relativeSd', 'As drawn', LABELS.pred, LABELS.lin],
      rows: bySpread.map(({ relativeSd, drawnRelativeSd, largestGap: { pred, lin } }) => [
        relativeSd,
        drawnRelativeSd,
        percent(pred),
        percent(lin),
      ]),
    });
  }
  return tables;
}
