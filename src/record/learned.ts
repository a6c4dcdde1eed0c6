import { strategyName } from '../agents/kit/schema.js';
import { lessonSchema, type LearnerMemory, type Lesson } from '../agents/learning/learner.js';
import { sellerLearners } from '../agents/learning/learners.js';
import { InputError } from '../errors.js';
import { csvLine } from '../data/write-csv.js';
import { replacedAgents, strategistsOf } from '../scenario/firms.js';
import { scenarioOn } from '../simulation/scenario-changes.js';
import { completedDays, readCheckpoint, type RunFolder } from './folder.js';

const LEARNERS = sellerLearners.map(({ schema }) => strategyName(schema));

export interface LearnedRow extends Lesson {
  readonly agent: string;
  readonly learner: string;
}

/** What a run's learners knew at the end of its last complete day. */
export function learnedIn(run: RunFolder): LearnedRow[] {
  const day = completedDays(run) - 1;
  if (day < 0) throw new InputError(`${run.path} has no complete day, so nothing has been learned`);
  const saved = readCheckpoint(run, day);
  const { agents, settings } = scenarioOn(run.scenario, day);
  const replaced = replacedAgents(settings);
  const rows = strategistsOf({ agents, firms: settings.firms }).flatMap(({ list, id, strategy }, i) => {
    if (!('name' in strategy && LEARNERS.includes(strategy.name)) || (list === 'agents' && replaced.has(id))) return [];
    const { memory } = list === 'agents' ? saved.agents[i] : saved.firms!.find((firm) => firm.id === id)!;
    return Object.values((memory as LearnerMemory).lessons)
      .sort((a, b) => a.state.localeCompare(b.state, 'en') || a.markup - b.markup || a.withheld - b.withheld)
      .map((lesson) => ({ agent: id, learner: strategy.name, ...lesson }));
  });
  if (rows.length === 0) throw new InputError(`No agent of ${run.path} has learned by ${LEARNERS.join(' or ')}`);
  return rows;
}

export function learnedTable(rows: readonly LearnedRow[]): string {
  const columns = Object.keys(lessonSchema.shape) as (keyof LearnedRow)[];
  return [columns, ...rows.map((row) => columns.map((column) => row[column]))].map(csvLine).join('');
}
