import { z } from 'zod';
import { scenarioSchema } from './schema.js';
import { tableKey } from './document/tables.js';

export type JsonSchema = z.core.JSONSchema.BaseSchema;

const TABLE: JsonSchema = { $ref: '#/definitions/table' };

/** Tables are written out before a scenario is checked, so an editor must be told where they may stand. */
function allowTables(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(allowTables);
  if (typeof value !== 'object' || value === null) return value;
  const schema = Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [key, allowTables(entry)]),
  ) as JsonSchema;
  const items = schema.items as JsonSchema | undefined;
  if (schema.type !== 'array' || !(items?.type === 'object' || items?.oneOf)) return schema;
  const { description, default: byDefault, ...list } = schema;
  return { description, default: byDefault, anyOf: [{ ...list, items: { anyOf: [items, TABLE] } }, TABLE] };
}

function convert(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
}

/** The scenario's keys as they are checked, with no word of tables. */
export function plainJsonSchema(): JsonSchema {
  return convert(scenarioSchema);
}

/** For editors. */
export function scenarioJsonSchema(): JsonSchema {
  const schema = allowTables(plainJsonSchema()) as JsonSchema;
  const table = {
    type: 'object',
    description: 'The rows of a CSV file. Other keys here hold for every row that does not set them',
    required: ['table'],
    properties: { table: { ...convert(tableKey), $schema: undefined } },
  };
  return { ...schema, title: 'powerpit scenario', definitions: { ...(schema.definitions as object), table } };
}
