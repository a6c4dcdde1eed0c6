// The first release kept no figures by technology and no surplus. A run that goes on from its days works them out.
import { RunError } from '../../errors.js';
import type { Report } from '../../market/messages.js';
import { addImpacts, NO_IMPACTS, type ImpactTally } from '../../simulation/impacts.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { readCheckpoint, type Checkpoint, type RunFolder } from '../folder.js';
import { isEarlier } from '../replay/rules-version.js';
import { readStoredDay } from './day.js';
import { firstSeries } from './inputs.js';

/** Without a log, an agent's costs on a day show only in the running totals. */
function withCosts(report: Report, agent: number, after: Checkpoint, before?: Checkpoint): Report {
  const added = (of: (one: Checkpoint) => readonly number[]): number =>
    of(after)[agent] - (before ? of(before)[agent] : 0);
  const [revenue, productionCost, unserved] = (['revenue', 'productionCost', 'unserved'] as const).map((key) =>
    added(({ accounts }) => accounts.agents[key]),
  );
  const otherCost = revenue - productionCost - added(({ tally }) => tally.own);
  return { ...report, revenue, productionCost, otherCost, unserved };
}

async function impactsOver(run: RunFolder, days: number): Promise<ImpactTally | undefined> {
  const seriesOn = firstSeries(run);
  let impacts: ImpactTally | undefined = NO_IMPACTS;
  let before: Checkpoint | undefined;
  for (let day = 0; day < days; day++) {
    const [{ result, market }, after] = [await readStoredDay(run, day), readCheckpoint(run, day)];
    const reports = result.reports.map((report, agent) => withCosts(report, agent, after, before));
    const whole = { ...result, reports, series: seriesOn(result.day) };
    impacts = addImpacts(impacts, whole, market, scenarioOn(run.scenario, day));
    before = after;
  }
  return impacts;
}

/** The checkpoint from which a run goes on after its first `days` days. */
export async function stateAfter(run: RunFolder, days: number, warn?: (message: string) => void): Promise<Checkpoint> {
  const state = readCheckpoint(run, days - 1);
  if (state.tally.impacts || !isEarlier(run, days - 1)) return state;
  try {
    return { ...state, tally: { ...state.tally, impacts: await impactsOver(run, days) } };
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    warn?.(
      `The summary will have no figures by technology and no surplus, which need the earlier days. ${error.message}`,
    );
    return state;
  }
}
