import type { Risk, RiskQuestion } from '../experiment/risk/risk.js';
import type { StudyOptions } from '../experiment/study.js';
import type { ScenarioInput } from '../scenario/load.js';
import { STUDY_OPTIONS } from './experiment.js';
import { checkOptions, idsOf } from './options.js';
import { overridesOf, type ScenarioOptions } from './run.js';
import { writePage } from './stored/report.js';

export interface RiskOptions extends ScenarioOptions, StudyOptions, RiskQuestion {
  /** Whose profit. Each is shown by itself, and with no agent and no firm named, all are. */
  readonly agent?: string | readonly string[];
  /** The profits of an owner's agents are added within each seed. */
  readonly firm?: string | readonly string[];
}

/** The distribution of agents' and firms' profits over seeds, and the frontier of mean and tail over what is varied. */
export async function risk(input: ScenarioInput, options: RiskOptions = {}): Promise<Risk> {
  checkOptions('risk', options, [...STUDY_OPTIONS, 'agent', 'firm', 'vary', 'tail']);
  const { runRisk } = await import('../experiment/risk/risk.js');
  const named = { agents: idsOf(options.agent), firms: idsOf(options.firm) };
  const result = await runRisk(input, overridesOf(options), named, options);
  await writePage(result.folder, (pages) => pages.riskPage(result));
  return result;
}
