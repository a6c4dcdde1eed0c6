import { z } from 'zod';
import { InputError } from '../errors.js';
import type { Model } from '../market/model.js';
import { check } from '../scenario/document/check.js';
import { readSource, sourceOf } from '../scenario/document/document.js';
import { createReader } from '../data/index.js';
import { findFile } from '../scenario/find.js';
import { applyOverrides, type Overrides } from '../scenario/document/overrides.js';
import { fillSamples } from '../scenario/inputs/samples.js';
import { fillLogs } from '../scenario/inputs/session-logs.js';
import { expandTables } from '../scenario/document/tables.js';
import { models } from '../theory/registry.js';

/** A file, a folder with `model.yaml`, a shipped example's name, or the input itself. */
export type ModelInput = string | Readonly<Record<string, unknown>>;

export interface Solution {
  readonly model: Model;
  readonly input: unknown;
  readonly result: object;
}

export async function solveModel(
  given: ModelInput,
  overrides: Overrides = {},
  warn: (message: string) => void = () => {},
): Promise<Solution> {
  const reader = createReader(warn);
  const read = typeof given === 'string' ? readSource(findFile(given, 'model')) : sourceOf(given, 'input', '.');
  for (const warning of read.warnings ?? []) warn(warning);
  const named = applyOverrides(read, { model: overrides.model });
  const model = await models[check(z.looseObject({ model: z.enum(Object.keys(models)) }), named).model]();
  const source = await expandTables(applyOverrides(await expandTables(read, reader), overrides, model.schema), reader);
  const input = check(model.schema, source);
  const { timeZone = 'UTC' } = input as { timeZone?: string };
  await fillSamples(input, source, reader, timeZone);
  await fillLogs(input, source, reader, { timeZone, warn });
  try {
    return { model, input, result: await model.solve(input) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${source.file}: ${error.message}`) : error;
  }
}
