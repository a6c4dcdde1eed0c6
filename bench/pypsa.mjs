// SciGRID's day as PyPSA's example sets it up, without its stores. PyPSA is timed too, where it is installed.
import { chmodSync, cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { fresh, hasPublicData, measure, measurePeer, publicData, rowsOf, show } from './support/measure.mjs';

function prepared() {
  const [from, folder] = [join(publicData, 'pypsa/scigrid-de'), fresh()];
  cpSync(from, folder, { recursive: true, filter: (file) => !/(storage_units|lines)\.csv$/.test(file) });
  chmodSync(folder, 0o755);
  const rated = ({ name, s_nom }) => 0.7 * (['316', '527', '602'].includes(name) ? 1715 : s_nom);
  const lines = rowsOf(join(from, 'lines.csv')).map((line) => ({ ...line, s_nom: rated(line) }));
  writeFileSync(join(folder, 'lines.csv'), Papa.unparse(lines));
  return folder;
}

function run(scenario, ...args) {
  const { cpu, stdout } = measure('run', scenario, ...args, '--out', fresh(), '--json');
  return { cpu, ...JSON.parse(stdout).totals };
}

if (hasPublicData()) {
  const [folder, scenario] = [prepared(), fresh()];
  show('import pypsa', `${measure('import', 'pypsa', folder, '--out', scenario).cpu.toFixed(2)} s`);
  const nodal = run(scenario, '--record', 'prices');
  show('SciGRID, a day, --record prices', `${nodal.cpu.toFixed(2)} s, ${nodal.productionCost.toFixed(2)} EUR`);
  show('  with --record full', `${run(scenario).cpu.toFixed(2)} s`);
  const zonal = run(scenario, '--record', 'prices', '--set', 'market.congestion=redispatch');
  show('  as one zone with redispatch', `${zonal.cpu.toFixed(2)} s, ${zonal.productionCost.toFixed(2)} EUR`);
  show('    redispatched', `${zonal.redispatchEnergy.toFixed(0)} MWh for ${zonal.redispatchCost.toFixed(0)} EUR`);

  const theirs = measurePeer('pypsa', 'scigrid.py', folder);
  if (theirs) {
    show(`PyPSA ${theirs.version} with HiGHS`, `${theirs.cpu.toFixed(2)} s, ${theirs.cost.toFixed(2)} EUR`);
    show('  of which in optimize()', `${theirs.optimize.toFixed(2)} s`);
    show('  difference in cost', `${(100 * (nodal.productionCost / theirs.cost - 1)).toFixed(6)}%`, 'within 0.01%');
    show('  its time over that of --record prices', (theirs.cpu / nodal.cpu).toFixed(1), 'at least 5');
  }
}
