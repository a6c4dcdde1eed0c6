import { z } from 'zod';
import { isRecord } from './places.js';
import { scenarioSchema } from '../schema.js';

const squashed = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');

function keysIn(schema: unknown): string[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const own = isRecord(schema) && isRecord(schema.properties) ? Object.keys(schema.properties) : [];
  return [...own, ...Object.values(schema).flatMap(keysIn)];
}

let keys: Map<string, string> | undefined;

function keyFor(word: string): string {
  // Listing the schema's keys takes time, which a plain header should not cost.
  if (/^[a-z][a-zA-Z]*$/.test(word)) return word;
  keys ??= new Map(
    keysIn(z.toJSONSchema(scenarioSchema, { io: 'input', unrepresentable: 'any' })).map((key) => [squashed(key), key]),
  );
  return keys.get(squashed(word)) ?? word;
}

/** The key that a table's header stands for: "Marginal Cost" is `marginalCost`. A user's own settings keep their spelling. */
export function keyOfHeader(header: string): string {
  const path: string[] = [];
  for (const word of header.split('.')) path.push(path.includes('settings') ? word : keyFor(word));
  return path.join('.');
}

/** Whether a column is for people to read. */
export const holdsRemarks = (header: string): boolean =>
  /^#|^((remark|note|comment|source|description)s?|(bemerkung|anmerkung)(en)?|kommentare?):?$/i.test(header);
