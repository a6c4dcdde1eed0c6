// The study of the demand response programmes paper at its size, on synthetic loads and on real ones.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { formatTable } from '../dist/cli/output.js';
import { demandResponsePrograms as model } from '../dist/theory/demand-response-programs/index.js';
import { householdSeries } from './support/households.mjs';
import { cpuOf, fresh, hasPublicData, measure, root, show } from './support/measure.mjs';

const study = parse(readFileSync(join(root, 'runs/programs-study/model.yaml'), 'utf8'));
const single = { capacityCosts: undefined, commitments: undefined };
const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function solved(given) {
  const input = model.schema.parse(given);
  return { input, ...(await cpuOf(() => model.solve(input))) };
}

async function report(title, given) {
  console.log(`  ${title}`);
  const { cpu, result } = await solved({ ...given, ...single });
  show('plan and score every programme at one capacity cost', `${cpu.toFixed(1)} s`, 'planning under 10 s');
  const { cost, centralCost, rounds } = result.agreement;
  show(`agreed cost over central, after ${rounds} rounds`, (cost / centralCost - 1).toExponential(0), 'within 0.1%');
  const whole = await solved(given);
  show('the same at all its capacity costs and commitments', `${whole.cpu.toFixed(1)} s`);
  const [programmes, , ...sweeps] = model.tables(whole.input, whole.result);
  for (const table of [programmes, ...sweeps]) console.log(`\n${formatTable(table).replace(/^/gm, '    ')}`);
  console.log();
}

await report('Synthetic loads. The paper has PRED and LIN within 10% of OPT, and LIN+ at 0.8 saving 7 to 8%', study);
const relativeSds = [0, 0.1, 0.15, 0.19, 0.2, 0.25, 0.3, 0.5, 1];
const { bySpread } = (await solved({ ...study, commitments: [0.8, 0.9], relativeSds })).result;
console.log("  PRED's and LIN's largest gaps, and LIN+'s savings at 0.8 and 0.9");
for (const { relativeSd, drawnRelativeSd, largestGap, lin, byCommitment } of bySpread) {
  const savings = byCommitment.map(({ linPlus }) => 1 - linPlus.cost / lin.cost);
  const figures = [largestGap.pred, largestGap.lin, ...savings].map(percent).join(', ');
  show(`relativeSd ${relativeSd}, as drawn ${drawnRelativeSd.toFixed(2)}`, figures);
}

const slots = ['--set', 'stepMinutes=5', '--days', 60, '--set', 'agents.utility.strategy.historyDays=30'];
const run = measure(
  'run',
  'programs',
  ...slots,
  '--set',
  'agents.businesses.customers.count=300',
  '--record',
  'prices',
  '--out',
  fresh(),
);
show('a run of LIN+ at that size, 60 days', `${run.cpu.toFixed(1)} s, ${run.mebibytes.toFixed(0)} MiB`);

if (hasPublicData()) await report("Real homes and RTS-GMLC's wind", { ...study, ...householdSeries(study.customers) });
