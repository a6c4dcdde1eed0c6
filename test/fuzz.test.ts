// Seeded damage to scenarios, cases, run folders and a command's answers. test/data/fuzz.test.ts has the data files.
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import {
  audit,
  explain,
  fork,
  importScenario,
  InputError,
  replay,
  report,
  run,
  RunError,
  validate,
} from '../src/index.js';
import { pick, randomStream } from '../src/math/random.js';
import { root } from './support/needs.js';
import { plant, town } from './support/cases.js';
import { folderWith, fresh, play } from './support/runs.js';

const { FUZZ_RUNS = 40, FUZZ_SEED = 1 } = process.env;

const ODD =
  `null,true,NaN,-1,0,1e999,1e308,1e-308,-1e15,0.5,99999999,"x",[],{},[[]],__proto__,constructor,2026-02-30,24:00,*a,<a>,&`.split(
    ',',
  );
const SIGNS = [...'\0\n\r\t ,;:."\'[]{}<>#%-+/\\=\u00a0\ufeff'];

/** One to three slips: a word or number replaced, a sign put in, a stretch or line dropped or doubled, or a cut. */
function damaged(text, random) {
  const below = (count) => Math.floor(random.uniform() * count);
  for (let slips = 1 + below(3); slips > 0; slips--) {
    const [at, lines] = [below(text.length), text.split('\n')];
    const word = pick(random, [...text.matchAll(/[\w.-]+/g), { 0: '', index: 0 }]);
    const replaced = () => text.slice(0, word.index) + pick(random, ODD) + text.slice(word.index + word[0].length);
    text = pick(random, [
      replaced,
      replaced,
      replaced,
      () => text.slice(0, at) + pick(random, SIGNS) + text.slice(at),
      () => text.slice(0, at) + text.slice(at + 1 + below(8)),
      () => lines.toSpliced(below(lines.length), 1).join('\n'),
      () => lines.toSpliced(below(lines.length), 0, pick(random, lines)).join('\n'),
      () => (random.uniform() < 0.3 ? text.slice(0, at) : replaced()),
    ])();
  }
  return text;
}

/** A message that only a fault of the program's own would give. */
const INTERNAL =
  /Cannot read properties|is not a function|is not iterable|Invalid array length|Cannot destructure|call stack/;

/** `attempt` gives a description of its input, and the work. Each kind of failure is listed once. */
async function fuzz(name, share, allowed, attempt) {
  const failures = new Map();
  for (let i = 0; i < Math.ceil(share * Number(FUZZ_RUNS)); i++) {
    const { input, folder, work } = attempt(randomStream(FUZZ_SEED, name, i));
    await (async () => work())().catch((error) => {
      if (allowed.some((kind) => error instanceof kind) && !INTERNAL.test(error.message)) return;
      const kind = String(error.message).replace(/\/\S+|\d+/g, '');
      if (!failures.has(kind))
        failures.set(kind, `${(error.cause ?? error).stack.split('\n', 4).join('\n')}\n${input.slice(0, 900)}`);
    });
    rmSync(dirname(folder), { recursive: true });
  }
  expect([...failures.values()].join('\n\n')).toBe('');
}

const hours = [0, 1, 2, 3, 4];
const csv = (header, row) => [header, ...hours.map(row)].join('\n');

const SCENARIO = `start: 2026-01-05
days: 1
market: { priceCap: 500, commitment: true }
network: { nodes: [a, b], lines: [{ from: a, to: b, reactance: 0.1, limit: 50 }] }
firms: [{ id: north, strategy: { name: quantity, power: [10, 20] } }]
agents:
  - { id: gas, kind: generator, node: a, owner: north, capacity: 90, marginalCost: 40, outages: { rate: 0.1 } }
  - { id: wind, kind: generator, node: a, capacity: { forecast: [9, 20], error: { sd: 2 } }, support: { type: cfd, price: 60 } }
  - { id: store, kind: storage, node: b, power: 5, energy: 10 }
  - { id: town, kind: retailer, node: b, demand: 30 }
contracts:
  - { type: call, seller: gas, buyer: town, quantity: 10, strike: 45, hours: peak, until: 2026-01-09 }
`;

const MATPOWER = `function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 1 100 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
1 0 0 9 -9 1 100 1 200 0;
2 0 0 9 -9 1 100 1 200 10;
];
mpc.branch = [
1 2 0 0.1 0 60 0 0 0 0 1 -30 30;
];
mpc.gencost = [
2 0 0 3 0.1 10 0 0;
1 0 0 2 0 0 200 6000;
];
`;

test.each([
  [
    'fleet.csv',
    csv('id,capacity,outages.rate,marginalCost', (h) => `plant${h},50,0.1,"[1, ${h}]"`),
    (table) => validate({ start: '2026-01-05', agents: [{ table, kind: 'generator' }] }),
  ],
  ['case.m', MATPOWER, (file) => importScenario('matpower', file, { out: join(dirname(file), 'out') })],
  ['scenario.yaml', SCENARIO, (file) => play(file, { set: { days: 1 } })],
])('a damaged %s gives a result or an InputError', { timeout: 0 }, async (name, text, read) => {
  await read(join(folderWith({ [name]: text }), name));
  await fuzz(name, 1, [InputError], (random) => {
    const input = damaged(text, random);
    const folder = folderWith({ [name]: input });
    return { input, folder, work: () => read(join(folder, name)) };
  });
});

const small = (strategy) => ({ start: '2026-01-05', agents: [plant('gas', 90, 40, { strategy }), town([30, 60])] });

// Damage to a run is a RunError, which exits with 1.
test.each([
  ['today', 0.6, async () => (await run(small('markup'), { out: fresh() })).folder],
  ['Parquet tables', 0.2, async () => (await run(small('markup'), { out: fresh(), tables: 'parquet' })).folder],
  ['the first release', 0.2, async () => join(root, 'test/fixtures/format-1/commitment')],
])('a damaged run folder of %s gives a result or a message', { timeout: 0 }, async (name, share, make) => {
  const intact = await make();
  const files = readdirSync(intact, { recursive: true }).filter(
    (file) => statSync(join(intact, file)).isFile() && !file.endsWith('.html'),
  );
  const commands = {
    replay,
    report,
    audit,
    explain: (folder) => explain(folder, { at: '2026-01-05T01:00' }),
    fork: (folder) => fork(folder, { from: '2026-01-06', set: { days: 2 }, out: `${folder}-fork` }),
  };
  await fuzz(name, share, [InputError, RunError], (random) => {
    const [folder, file, command] = [fresh(), pick(random, files), pick(random, Object.keys(commands))];
    cpSync(intact, folder, { recursive: true });
    const [unpack, pack] = file.endsWith('.gz') ? [gunzipSync, gzipSync] : [Buffer.from, Buffer.from];
    const text = damaged(unpack(readFileSync(join(folder, file))).toString('latin1'), random);
    writeFileSync(join(folder, file), pack(Buffer.from(text, 'latin1')));
    return { input: `${command}, with ${file} damaged`, folder, work: () => commands[command](folder) };
  });
});

const ANSWERS = {
  start: '"protocol": 1, "steady": true, "memory": { "days": 0 }, "blockOrders": true, "talks": ["contracting"]',
  order: '"order": [[40, 0], [40, 90]]',
  'block-orders': '"blockOrders": [{ "window": [0, 4], "power": 10, "price": 30 }]',
  talk: '"posts": [{ "type": "letter", "to": "town", "topic": "hello", "body": 1 }]',
  learn: '"memory": { "days": 1 }',
};

const SPEAKER = `const answers = require('./answers.json');
require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, type } = JSON.parse(line);
  console.log('{ ' + (answers[type] ?? '"ok": 1') + ', "id": ' + id + ' }');
});`;

test("a command's damaged answer gives a result or a message", { timeout: 0 }, async () => {
  function speaking(answers) {
    const input = JSON.stringify(answers);
    const folder = folderWith({ 'speaker.cjs': SPEAKER, 'answers.json': input });
    return { input, folder, work: () => play(small({ command: [process.execPath, join(folder, 'speaker.cjs')] })) };
  }
  expect((await speaking(ANSWERS).work()).summary.totals.unservedEnergy).toBe(0);
  await fuzz('command', 0.2, [InputError, RunError], (random) => {
    const type = pick(random, Object.keys(ANSWERS));
    return speaking({ ...ANSWERS, [type]: damaged(ANSWERS[type], random) });
  });
});
