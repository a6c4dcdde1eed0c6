import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { importScenario } from '../../../src/index.js';
import { lacksPublicData, publicData } from '../../support/needs.js';
import { folderWith, fresh, play } from '../../support/runs.js';

const bus = (id, load = 0, shunt = 0, type = 1) => `${id} ${type} ${load} 0 ${shunt} 0 1 1 0 230 1 1.1 0.9`;
const gen = (at, max, min = 0, status = 1) => `${at} 0 0 Inf -Inf 1 100 ${status} ${max} ${min}`;
const branch = (from, to, rate, { r = 0, x = 0.1, tap = 0, shift = 0, status = 1, angle = 360 } = {}) =>
  `${from} ${to} ${r} ${x} 0 ${rate} 0 0 ${tap} ${shift} ${status} ${-angle} ${angle}`;
const linear = (price) => `2 0 0 2 ${price} 0`;

const plain = {
  bus: [bus(1), bus(2, 100)],
  gen: [gen(1, 200), gen(2, 200)],
  branch: [branch(1, 2, 60)],
  gencost: [linear(10), linear(30)],
};

function caseText(changes = {}) {
  const matrices = Object.entries({ ...plain, ...changes }).map(
    ([name, rows]) => `mpc.${name} = [\n${rows.map((row) => `\t${row};\n`).join('')}];\n`,
  );
  return `function mpc = small\n% It's [made up\nmpc.version = '2';\nmpc.baseMVA = 100;\n${matrices.join('')}`;
}

const imported = (text, options) =>
  importScenario('matpower', join(folderWith({ 'case.m': text }), 'case.m'), { out: fresh(), ...options });

async function solved(given, options) {
  const { folder, warnings } = await imported(typeof given === 'string' ? given : caseText(given), options);
  const { summary, days } = await play(folder);
  return {
    cost: summary.totals.productionCost / 24,
    prices: days[0].outcomes[0].prices,
    warnings: warnings.join('\n'),
  };
}

test.each([
  ['a full line', {}, 60 * 10 + 40 * 30],
  ['a rating of 0 as no limit', { branch: [branch(1, 2, 0)] }, 1000],
  ['a line out of service', { branch: [branch(1, 2, 60), branch(1, 2, 60, { status: 0 })] }, 1800],
  ['a unit out of service', { gen: [gen(1, 200, 0, 0), gen(2, 200)] }, 3000],
  ['a minimum output', { gen: [gen(1, 200), gen(2, 200, 70)] }, 30 * 10 + 70 * 30],
  ['a shunt and a negative load', { bus: [bus(1, -25), bus(2, 100, 5)] }, 35 * 10 + 45 * 30],
  ['an isolated bus', { bus: [...plain.bus, bus(9, 500, 0, 4)], branch: [...plain.branch, branch(2, 9, 0)] }, 1800],
  [
    'a quadratic cost, and the constant of an idle unit',
    { branch: [branch(1, 2, 0)], gencost: ['2 0 0 3 0.05 10 7', '2 0 0 3 0 30 11'] },
    1500 + 18,
  ],
  ['a piecewise cost', { gencost: ['1 0 0 3 20 500 50 800 200 3800', linear(30)] }, 800 + 10 * 20 + 40 * 30],
  ['a cubic cost', { gencost: ['2 0 0 4 0.001 0 0 0', linear(30)] }, 216 + 40 * 30],
  ['a concave cost as its chord', { gencost: ['2 0 0 3 -0.01 12 0', linear(30)] }, 1800],
  ['costs of reactive power', { gencost: [linear(10), linear(30), linear(1), linear(1)] }, 1800],
  [
    'a dispatchable load',
    { gen: [...plain.gen, gen(1, 0, -50)], gencost: [...plain.gencost, '1 0 0 3 -50 -750 -20 -600 0 0'] },
    1800 + 200 - 600,
  ],
  [
    'a unit that must draw',
    { gen: [...plain.gen, gen(1, -10, -50)], gencost: [...plain.gencost, linear(4)] },
    1800 + 100 - 40,
  ],
  ['a tap', { branch: [branch(1, 2, 60), branch(1, 2, 0, { tap: 2 })] }, 90 * 10 + 10 * 30],
  ['a phase shift', { branch: [branch(1, 2, 60), branch(1, 2, 0, { shift: 9 / Math.PI })] }, 70 * 10 + 30 * 30],
  ['a limit on the angle', { branch: [branch(1, 2, 60, { angle: 9 / Math.PI })] }, 50 * 10 + 50 * 30],
  ['a DC line', { dcline: ['1 2 1 0 0 0 0 1 1 0 15 0 0 0 0 0 0'] }, 75 * 10 + 25 * 30],
])('reads %s', async (_, changes, cost) => expect((await solved(changes)).cost).toBeCloseTo(cost, 4));

test('the PowerModels branch counts resistance, and neither taps nor shifts', async () => {
  const changes = { branch: [branch(1, 2, 60), branch(1, 2, 0, { r: 0.1, tap: 5, shift: 3 })] };
  expect((await solved(changes, { branchModel: 'powermodels' })).cost).toBeCloseTo(90 * 10 + 10 * 30);
});

test('a PowerModels branch without reactance carries nothing, and keeps its angle limits', async () => {
  // 0.05 radians across a reactance of 0.1 are 50 MW.
  const costWith = async (angle) => {
    const changes = { branch: [branch(1, 2, 60), branch(1, 2, 500, { r: 0.01, x: 0, angle })] };
    return (await solved(changes, { branchModel: 'powermodels' })).cost;
  };
  expect(await costWith(9 / Math.PI)).toBeCloseTo(50 * 10 + 50 * 30, 1);
  expect(await costWith(360)).toBeCloseTo(60 * 10 + 40 * 30, 6);
});

test('reads the other ways of writing a case, and says what it left out', async () => {
  const text = `${caseText({ gen: ['1, 0, 0, 0, 0, 1, 100, 1, ... more\n 2e2, 0 % first', `${gen(2, '2.D2')}; ${gen(2, 5, 0, 0)}`], gencost: [...plain.gencost, linear(1)] })}
%{
mpc.bus = [];
%}
mpc.bus_name = {'O''Hare; 100% ]'; "b"};
mpc.reserves.zones = [1 1]';
disp('done')
end`;
  const { cost, prices, warnings } = await solved(text.replaceAll('mpc', 'grid').replaceAll('\n', '\r\n'));
  expect([cost, prices]).toEqual([1800, [10, 30]]);
  expect(warnings).toMatch(
    /fields bus_name, reserves\.\nDid not run the code on line \d+\.\nLeft out, as out of service, unit 3\./,
  );
});

test.each([
  [
    `${caseText()}mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;`,
    /case\.m line 20: computes the case with code, which is never run/,
  ],
  [`${caseText()}mpc = scale_load(2, mpc);`, /line 20: computes/],
  [`if 0\n${caseText().replace(/.*\n/, '')}end`, /line 1: computes/],
  [caseText({ bus: [bus(1), bus(2, '50 * 2')] }), /line 5: computes/],
  [caseText({ bus: [bus(1), bus(2, '50*2')] }), /line 7, bus 2: PD is 50\*2, but must be a plain, finite number/],
  [caseText({ bus: [bus(1), bus(2, 'NaN')] }), /PD is NaN/],
  [caseText({ bus: [bus(1), '2 1 100'] }), /has 3 columns, but the first row has 13/],
  [caseText({ bus: [bus(1), bus(1)] }), /BUS_I is 1, but must be a whole number that no other bus has/],
  [caseText({ gen: [gen(1, 200), gen(7, 200)] }), /gen 2: GEN_BUS is 7, which is not in mpc\.bus/],
  [caseText({ gen: [gen(1, 200), gen(2, 20, 30)] }), /PMIN is 30, which is above/],
  [caseText({ gencost: [linear(1)] }), /1 rows of costs for 2 units/],
  [caseText({ gencost: [] }), /has no mpc\.gencost/],
  [caseText({ gencost: [linear(1), '2 0 0 9 1 1'] }), /NCOST is 9/],
  [caseText().slice(0, -10), /"\[" is never closed/],
  [caseText().replace("'2'", "'1'"), /has version 1/],
  ['function [baseMVA, bus, gen, branch] = old\n', /is a version 1 case/],
  ['', /has no mpc\.bus/],
])('refuses a faulty case: %#', async (text, message) => {
  const error = await imported(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a damaged case is either refused as bad input, or imported as a scenario that runs', () => {
  const gencost = ['1 0 0 3 0 0 50 800 200 3800', '2 0 0 3 0.1 30 0'];
  const words = caseText({ gencost, branch: [branch(1, 2, 60), branch(2, 1, 0)] }).split(/(\s+)/);
  const numbers = [
    '0',
    '-1',
    '1',
    '2',
    '4',
    '0.5',
    '-0.1',
    '-300',
    '1e-12',
    '1e9',
    '1e14',
    '1e400',
    'Inf',
    '-Inf',
    'NaN',
  ];
  const junk = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...numbers) },
    fc.constantFrom(...`[]{}();,'"%=`, '', '...', 'mpc'),
    fc.string(),
  );
  const edits = fc.array(fc.tuple(fc.nat(words.length >> 1), junk), { minLength: 1, maxLength: 3 });
  return fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const text = changes.reduce((all, [at, word]) => all.toSpliced(2 * at, 1, word), words).join('');
      const result = await imported(text).catch((error) => void expect(error).toBeInstanceOf(InputError));
      if (result) expect((await play(result.folder)).summary.totals.productionCost).toBeTypeOf('number');
    }),
    { seed: 3, numRuns: 100, endOnFailure: true },
  );
});

describe.skipIf(lacksPublicData())('PGLib', () => {
  const textOf = (name) => readFileSync(join(publicData, `pglib/pglib_opf_${name}.m`), 'utf8');

  test.each([
    ['case5_pjm', 'powermodels', 17_480],
    ['case24_ieee_rts', 'powermodels', 61_001],
    ['case300_ieee', 'powermodels', 517_850],
    ['case118_ieee', 'matpower', 93_132.7],
    ['case300_ieee', 'matpower', 517_585.5],
  ])('%s costs what %s finds', async (name, branchModel, cost) => {
    expect(Math.abs((await solved(textOf(name), { branchModel })).cost / cost - 1)).toBeLessThan(
      branchModel === 'matpower' ? 1e-6 : 5e-5,
    );
  });
});
