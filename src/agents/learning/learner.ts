import { z } from 'zod';
import { InputError } from '../../errors.js';
import { name } from '../../market/settings/names.js';
import type { Strategy } from '../../market/strategy.js';
import type { Random } from '../../math/random.js';
import type { Knowledge } from '../kit/knowledge.js';
import { shade } from '../kit/shade.js';

const MOST_CHOICES = 50;

export interface Action {
  readonly markup: number;
  readonly withheld: number;
}

/** The actions that a kind's learners choose from by default. */
export interface Choices {
  readonly markups: number[];
  readonly withheld: number[];
}

/** What a learner knows of one action in one state: a row of the table that `learned` writes. */
export const lessonSchema = z.strictObject({
  agent: name.optional().describe('Whose it is'),
  learner: z.string().optional().describe('The strategy that learned it'),
  state: z.string().default('any').describe('The state of the market'),
  markup: z.number().default(0).describe("The action's markup"),
  withheld: z.number().default(0).describe('The share that it withholds'),
  value: z.number().describe('Its propensity under Roth-Erev, or its value under Q-learning'),
  tries: z.number().int().min(0).default(1).describe('The number of days on which it was taken'),
  lowest: z.number().optional().describe("The lowest of those days' profits"),
  highest: z.number().optional().describe('The highest'),
});

type SavedLesson = z.output<typeof lessonSchema>;
export type Lesson = Omit<SavedLesson, 'agent' | 'learner'>;

export interface LearnerMemory {
  /** By state and action, so that a fork may change the actions on offer. */
  lessons: Record<string, Lesson>;
  /** Today's choice. */
  chosen?: Action & { state: string };
  /** Yesterday's choice and profit, where their lesson waits for today's state. */
  waiting?: Action & { state: string; profit: number };
}

const list = (value: z.ZodNumber): z.ZodArray<z.ZodNumber> =>
  z
    .array(value)
    .min(1)
    .max(MOST_CHOICES)
    .refine((values) => new Set(values).size === values.length, 'has a value twice');

/** The settings that all learners have. */
export function learnerKeys({ markups, withheld }: Choices): {
  markups: z.ZodType<number[]>;
  withheld: z.ZodType<number[]>;
  learning: z.ZodType<boolean>;
  learned: z.ZodOptional<z.ZodType<SavedLesson[]>>;
} {
  return {
    markups: list(z.number().gt(-1)).default(markups).describe('The markups to choose from: 0.2 asks a fifth more'),
    withheld: list(z.number().min(0).max(1)).default(withheld).describe('The shares of its power that it may withhold'),
    learning: z.boolean().default(true).describe('Whether it goes on learning'),
    learned: z
      .array(lessonSchema)
      .min(1)
      .optional()
      .describe('What it starts from: a table that `powerpit learned` wrote'),
  };
}

interface LearnerSettings extends Choices {
  readonly name: string;
  readonly learning: boolean;
  readonly learned?: readonly SavedLesson[];
}

export function actionsOf({ markups, withheld }: Choices): Action[] {
  return markups.flatMap((markup) => withheld.map((share) => ({ markup, withheld: share })));
}

export function keyOf(state: string, { markup, withheld }: Action): string {
  return `${state} ${markup} ${withheld}`;
}

/** An action's lesson, which is begun at `value` if there is none yet. */
export function lessonFor(memory: LearnerMemory, state: string, action: Action, value: number): Lesson {
  const key = keyOf(state, action);
  memory.lessons[key] ??= { state, markup: action.markup, withheld: action.withheld, value, tries: 0 };
  return memory.lessons[key];
}

export function noteProfit(lesson: Lesson, profit: number): void {
  lesson.tries++;
  lesson.lowest = Math.min(lesson.lowest ?? profit, profit);
  lesson.highest = Math.max(lesson.highest ?? profit, profit);
}

/** The agent's own rows of a saved table or, where that is of one agent only, all of them. */
function savedLessons(
  settings: LearnerSettings,
  { id, peers }: Knowledge,
  states: readonly string[],
): LearnerMemory['lessons'] {
  const { learned = [] } = settings;
  const owners = new Set(learned.map((row) => row.agent));
  const rows = owners.size > 1 ? learned.filter((row) => row.agent === id) : learned;
  if (owners.size > 1 && rows.length === 0) {
    throw new InputError(`strategy.learned has rows for ${[...owners].slice(0, 5).join(', ')}, but none for "${id}"`);
  }
  // A slip in one row's agent would otherwise just drop that lesson.
  const strangers = [...owners].filter((owner) => !peers.some((peer) => peer.id === owner));
  if (owners.size > 1 && strangers.length > 0) {
    throw new InputError(
      `strategy.learned has rows for "${strangers[0] ?? ''}", which is no agent. Correct or delete them`,
    );
  }
  const known = new Set(states.flatMap((state) => actionsOf(settings).map((action) => keyOf(state, action))));
  const lessons: LearnerMemory['lessons'] = {};
  for (const { learner = settings.name, state, markup, withheld, value, tries, lowest, highest } of rows) {
    const key = keyOf(state, { markup, withheld });
    const row = `strategy.learned has a row for state "${state}", markup ${markup} and withheld ${withheld}`;
    if (learner !== settings.name) throw new InputError(`strategy.learned is from ${learner}, not ${settings.name}`);
    if (!known.has(key))
      throw new InputError(`${row}, which it cannot choose. Give it the settings that it learned with`);
    if (key in lessons) throw new InputError(`${row} twice`);
    lessons[key] = { state, markup, withheld, value, tries, lowest, highest };
  }
  return lessons;
}

/** How a learner chooses, and what it makes of a day's profit. */
export interface Rule {
  readonly states: readonly string[];
  choose(memory: LearnerMemory, random: Random): Action & { state: string };
  reward(memory: LearnerMemory, chosen: Action & { state: string }, profit: number): void;
}

/** A strategy that takes one action a day, for all its energy orders, and is rewarded with the day's profit. */
export function learner(settings: LearnerSettings, knowledge: Knowledge, rule: Rule): Strategy<unknown, LearnerMemory> {
  return {
    steady: true,
    memory: { lessons: savedLessons(settings, knowledge, rule.states) },
    order(view, memory, random) {
      if (view.product !== 'energy') return view.truthful;
      // Not chosen in `plan`, since the day's expected demand is not yet published then.
      memory.chosen ??= rule.choose(memory, random);
      return shade(view, memory.chosen);
    },
    learn({ profit }, memory) {
      if (settings.learning && memory.chosen) rule.reward(memory, memory.chosen, profit);
      delete memory.chosen;
    },
  };
}
