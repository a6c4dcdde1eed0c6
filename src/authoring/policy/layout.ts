import { z } from 'zod';

export const layoutKeys = {
  step: z.enum(['day', 'interval']),
  /** With day steps: into how many equal parts of the clock the day is cut. */
  periods: z.int().min(1).max(288),
  /** Of each offer and bid. */
  segments: z.int().min(1).max(20),
  /** What the actions −1 and 1 stand for. */
  prices: z.tuple([z.number(), z.number()]).refine(([low, high]) => low < high, 'must be a low and then a high price'),
  /** With interval steps: whether its orders before real time are truthful, or there are none. */
  dayAhead: z.boolean(),
};

const member = z.strictObject({
  id: z.string(),
  kind: z.string(),
  node: z.string().optional(),
  /** The MW that are observed as 1. */
  size: z.number().positive(),
});

export const layoutSchema = z.strictObject({
  ...layoutKeys,
  /** The MW of all load that are observed as 1. */
  demand: z.number().positive(),
  agents: z.array(member).min(1),
});

/** All that gives a policy's numbers their meaning, as plain data. It is of one agent, or of a firm's agents. */
export type Layout = z.output<typeof layoutSchema>;

export type Member = z.output<typeof member>;

/** The period in which an interval starts. It goes by the clock, so a day with a clock change has the same periods. */
export function periodOf({ periods }: Layout, clock: number): number {
  return Math.min(periods - 1, Math.floor((clock * periods) / 24 + 1e-9));
}

/** `name` once with interval steps, and otherwise for each period. */
export function byPeriod({ step, periods }: Layout, name: string): string[] {
  return step === 'interval' ? [name] : Array.from({ length: periods }, (_, period) => `${name}[${period}]`);
}

/** A firm's entries start with their agent's id. */
export function ofMember({ agents }: Layout, { id }: Member, names: readonly string[]): string[] {
  return names.map((name) => (agents.length > 1 ? `${id}.${name}` : name));
}
