// Holds many drawn markets to a check, and tallies what fails with a small scenario for each kind of failure.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { audit, InputError } from '../../src/index.js';
import { runScenario } from '../../src/record/run.js';
import { plain } from './mixed-markets.js';
import { fresh, load } from './runs.js';

const { LAWS_MARKETS = 4, LAWS_SEED = 1, LAWS_SHRINK = 40, LAWS_OUT } = process.env;

export const sample = (arbitrary, numRuns, seed) => fc.sample(arbitrary, { seed, numRuns, unbiased: true });

/** Runs a scenario without a log or a report, and audits it. `read` may look at its folder before that is removed. */
export async function audited(scenario, read = () => ({})) {
  const folder = fresh();
  try {
    const summary = await runScenario(await load(scenario), folder, 'results');
    return { summary, ...(await audit(folder)), ...read(folder) };
  } finally {
    rmSync(dirname(folder), { recursive: true });
  }
}

/** Breaches are of one kind if they differ only in their figures and names. */
const kindOf = ({ law, message }) =>
  `${law}: ${message.replace(/"[^"]*"|\b(plant-\d|store|town|city|works|extra)(-twin)?\b/g, 'X').replace(/-?\d[\d.:e+T-]*/g, 'N')}`;

/** A run that stops is a failure too. */
async function breachesOf(check, scenario) {
  try {
    return await check(scenario);
  } catch (error) {
    return [{ law: error instanceof InputError ? 'refused' : 'crash', message: error.message.split('\n')[0] }];
  }
}

/** Every value that is one step simpler: without one key or item, or with a series in place of its forecast. */
function* simpler(value) {
  if (typeof value !== 'object' || value === null) return;
  if (value.forecast !== undefined) yield value.forecast;
  if (typeof value[0] === 'number') return yield value[0];
  const keys = Object.keys(value).filter((key) => !['id', 'kind', 'start', 'name', 'file', 'node'].includes(key));
  const put = (key, part) =>
    Array.isArray(value)
      ? value.flatMap((item, i) => (i === Number(key) ? (part === undefined ? [] : [part]) : [item]))
      : { ...value, [key]: part };
  for (const key of keys) yield put(key, undefined);
  for (const key of keys) for (const part of simpler(value[key])) yield put(key, part);
}

/** Takes away what it can while a breach of the same kind remains. */
async function shrink(check, failure) {
  let { scenario, breach } = failure;
  const options = () => {
    const agents = scenario.agents.map((agent) => ({ ...agent, node: undefined }));
    return [{ ...scenario, agents, network: undefined }, ...simpler(scenario)].map(plain);
  };
  for (let runs = 0, next = 0, fruitless = 0; runs < Number(LAWS_SHRINK);) {
    const all = options();
    if (fruitless >= all.length) break;
    const option = all[next % all.length];
    const found = JSON.stringify(option) === JSON.stringify(scenario) ? [] : await breachesOf(check, option);
    const same = found.find((one) => kindOf(one) === kindOf(breach));
    if (found[0]?.law !== 'refused' || same) runs++;
    if (same) [scenario, breach, fruitless] = [option, same, 0];
    else [next, fruitless] = [(next % all.length) + 1, fruitless + 1];
  }
  return { scenario, breach };
}

/**
 * Gives a text for each kind of breach that `check` finds in the drawn markets. A `share` below 1 draws fewer, and
 * `prepare` may first change each.
 */
export async function failuresOf(name, markets, check, { share = 1, prepare = (scenario) => scenario } = {}) {
  const count = Math.ceil(Number(LAWS_MARKETS) * share);
  const kinds = new Map();
  for (const drawn of sample(markets, count, Number(LAWS_SEED))) {
    const scenario = await prepare(drawn);
    const found = await breachesOf(check, scenario);
    for (const [kind, breach] of new Map(found.toReversed().map((one) => [kindOf(one), one]))) {
      const known = kinds.get(kind);
      const smaller = !known || JSON.stringify(scenario).length < JSON.stringify(known.scenario).length;
      kinds.set(kind, { ...(smaller ? { scenario, breach } : known), markets: (known?.markets ?? 0) + 1 });
    }
  }
  const texts = [];
  for (const [, failure] of [...kinds].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const { scenario, breach } = await shrink(check, failure);
    const { law, agent, time, message } = breach;
    const text = `${failure.markets} of ${count} markets: ${[law, agent, time, message].filter(Boolean).join(', ')}`;
    const file = LAWS_OUT && join(LAWS_OUT, `${name}-${texts.length + 1}-${law}.json`);
    if (file) {
      mkdirSync(LAWS_OUT, { recursive: true });
      writeFileSync(file, `${JSON.stringify({ description: text, ...scenario })}\n`);
    }
    texts.push(`${text}\n${file ?? JSON.stringify(scenario)}`);
  }
  return texts;
}
