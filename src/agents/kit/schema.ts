import { z } from 'zod';
import { name } from '../../market/settings/names.js';
import type { StrategyChoice } from './kind.js';

const settings = z.record(z.string(), z.json()).optional().describe('Handed to the strategy');

const timeout = z.number().positive().max(86_400).default(30).describe('Seconds to wait for each answer');

const fileStrategy = z
  .strictObject({ file: z.string().min(1).describe('A TypeScript or JavaScript module'), timeout, settings })
  .meta({ id: 'fileStrategy' });

const commandStrategy = z
  .strictObject({
    command: z
      .array(z.union([z.string(), z.number()]).transform(String))
      .min(1)
      .describe('A program and its arguments; no shell is used'),
    timeout,
    settings,
  })
  .meta({ id: 'commandStrategy' });

const functionStrategy = z
  .strictObject({
    function: z.string().min(1).describe('The name of a function that a Python program has passed as a strategy'),
    settings,
  })
  .meta({ id: 'functionStrategy' });

export type ExternalChoice = z.output<typeof fileStrategy | typeof commandStrategy | typeof functionStrategy>;

/** The keys that every kind has. */
export const agentKeys = {
  id: name.describe('Unique among the agents'),
  technology: name.optional().describe('Groups agents in reports and in calibration'),
  owner: name.optional().describe('The firm that owns it. Without one it is a firm of its own'),
  node: name.optional().describe('Its bus or zone, where there is a network'),
};

export function strategyName(schema: z.ZodObject): string {
  return (schema.shape.name as z.ZodLiteral<string>).value;
}

/** The built-in strategy that a checked choice names. */
export function builtIn<T extends { schema: z.ZodObject }>(definitions: readonly T[], choice: { name: string }): T {
  return definitions.find(({ schema }) => strategyName(schema) === choice.name)!;
}

/** The `strategy` key of a kind. The first of its strategies is the default. */
export function strategyKey(strategies: readonly { readonly schema: z.ZodObject }[]): z.ZodType<StrategyChoice> {
  const schemas = strategies.map(({ schema }) => schema) as [z.ZodObject, ...z.ZodObject[]];
  const names = schemas.map(strategyName);
  const named = z.discriminatedUnion('name', schemas);
  const bare = z
    .enum(names)
    .transform((given): Record<string, unknown> => ({ name: given }))
    .pipe(named);
  return z
    .union([bare, named, fileStrategy, commandStrategy, functionStrategy])
    .prefault(names[0])
    .describe('A name, a name with settings, a file or a command') as unknown as z.ZodType<StrategyChoice>;
}
