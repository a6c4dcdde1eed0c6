import type { Risk, RiskQuestion } from '../experiment/risk/risk.js';
import type { StudyOptions } from '../experiment/study.js';
import type { ScenarioInput } from '../scenario/load.js';
import { STUDY_OPTIONS } from './experiment.js';
import { checkOptions } from './options.js';
import { overridesOf, type ScenarioOptions } from './run.js';
import { writePage } from './stored/report.js';

export interface RiskOptions extends ScenarioOptions, StudyOptions, RiskQuestion {}

/** The distribution of agents' and firms' profits over seeds, and the frontier of mean and tail over what is varied. */
export async function risk(input: ScenarioInput, options: RiskOptions = {}): Promise<Risk> {
  checkOptions('risk', options, [...STUDY_OPTIONS, 'agents', 'firms', 'vary', 'tail']);
  const { runRisk } = await import('../experiment/risk/risk.js');
  const result = await runRisk(input, overridesOf(options), options);
  await writePage(result.folder, (pages) => pages.riskPage(result));
  return result;
}
