import { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import type { Comparison } from '../experiment/compare.js';
import type { Risk } from '../experiment/risk/risk.js';
import type { Sweep } from '../experiment/sweep.js';
import { MEASURES } from '../experiment/trial.js';
import { TECHNOLOGY_FIGURES } from '../simulation/impacts.js';
import { readText } from '../data/index.js';
import { refuseNewerFormat } from '../scenario/limits.js';

// These check what the pages read, and let the rest pass.
const maybe = z.number().nullable();
const seed = z.union([z.number(), z.string()]);
const difference = z.object({ mean: z.number(), low: maybe, high: maybe });
const effect = z.object({ mean: z.number(), difference }).nullable();
const byTechnology = (value: z.ZodType): z.ZodType =>
  z.record(z.string(), z.record(z.enum(TECHNOLOGY_FIGURES), value)).optional();
// The first release's measures end here.
const FIRST = MEASURES.indexOf('surplusEnergy');
const byMeasure = (value: z.ZodType): z.ZodObject =>
  z.looseObject(Object.fromEntries(MEASURES.map((key, i) => [key, i > FIRST ? value.optional() : value])));
const measures = byMeasure(maybe).extend({ technologies: byTechnology(maybe) });
const study = z.looseObject({ name: z.string(), currency: z.string(), seeds: z.int().min(1), warmUp: z.int() });

const strategy = z.looseObject({
  label: z.string(),
  verdict: z.string(),
  meanProfit: z.number(),
  standardDeviation: maybe,
  worstTailMean: z.number(),
  difference,
  effects: byMeasure(effect),
  technologies: byTechnology(effect),
  runs: z.array(measures.extend({ profit: z.number() })),
});

const comparison = study
  .extend({ agent: z.string(), days: z.int(), strategies: z.array(strategy).min(2) })
  .refine(({ strategies, seeds }) => strategies.every(({ runs }) => runs.length === seeds), { path: ['seeds'] });

const planned = { settings: z.record(z.string(), z.unknown()), seed };
const sweepRun = z.union([
  measures.extend({ ...planned, digest: z.string(), profits: z.record(z.string(), z.number()) }),
  z.object({ ...planned, digest: z.null(), error: z.string() }),
]);

const sweep = study
  .extend({
    vary: z.record(z.string(), z.array(z.unknown())),
    selected: z.record(z.string(), z.array(z.string())).optional(),
    failed: z.int(),
    runs: z.array(sweepRun),
  })
  .refine(({ runs, seeds }) => runs.length % seeds === 0, { path: ['seeds'] });

const change = z.object({ mean: difference, tail: difference });
const riskCase = z.looseObject({
  settings: planned.settings,
  mean: difference,
  standardDeviation: maybe,
  percentiles: z.record(z.string(), z.number()),
  lossShare: z.number(),
  tail: difference,
  change,
  belowSafest: difference,
  profits: z.array(z.number()).min(1),
});

const risk = study.extend({
  days: z.int(),
  tail: z.number(),
  vary: z.record(z.string(), z.array(z.unknown())),
  subjects: z.array(
    z
      .looseObject({ id: z.string(), safest: z.int().min(0), cases: z.array(riskCase).min(1) })
      .refine(({ safest, cases }) => safest < cases.length, { path: ['safest'] }),
  ),
  warnings: z.array(z.string()),
});

function readChecked(file: string, schema: z.ZodType): unknown {
  const text = readText(file);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file} is damaged: ${messageOf(error)}`);
  }
  refuseNewerFormat(parsed, file);
  const { error } = schema.safeParse(parsed);
  if (error) throw new InputError(`${file} is damaged: its "${error.issues[0].path.join('.')}" is wrong`);
  return parsed;
}

export const readComparison = (file: string): Comparison => readChecked(file, comparison) as Comparison;
export const readRisk = (file: string): Risk => readChecked(file, risk) as Risk;
export const readSweep = (file: string): Sweep => readChecked(file, sweep) as Sweep;
