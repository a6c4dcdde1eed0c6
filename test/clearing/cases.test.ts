// The files in test/cases/rules, each of which works out its own answer.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mean, sum } from '../../src/math/statistics.js';
import { between, expectNear, runsOf } from '../support/cases.js';
import { root } from '../support/needs.js';

const RIGHT = { perfectForecasts: true };
const atMost = (value, most) => expect(value).toBeLessThanOrEqual(most + 0.01);
const rises = (powers, first = powers[0]) => powers.map((power, i) => power - (powers[i - 1] ?? first));
const added = (a, b) => a.map((value, i) => value + b[i]);

/** By file: the overrides of its further runs, and what must hold of all its runs. */
const cases = {
  'block-rejected-wrongly': [
    { 'agents.mill.strategy.price': 90 },
    (a, b) => {
      expectNear(a.sold('mill'), between(8, 12, 30));
      expectNear(a.prices('day-ahead').slice(8, 12), 80);
      expectNear(b.sold('mill'), 0);
    },
  ],
  'block-start-paid-twice': [
    (a) => {
      expectNear([a.paid('mill', 'make-whole'), a.profit('mill')], [0, 600]);
      expectNear(a.powers('mill'), between(8, 20, 50));
    },
  ],
  'commitment-follows-financial-bids': [
    (a) => {
      expectNear([a.unserved, a.cost, a.profit('slow')], [0, 97_000, 0]);
      expectNear(a.powers('spare'), 0);
    },
  ],
  'derate-dearer-than-outage': [
    { 'agents.coal.availability.actual': 0 },
    (a, b) => {
      atMost(Math.max(...a.prices('real-time')), 50);
      expectNear(b.prices('real-time'), 50);
      expectNear(a.unserved, 0);
      atMost(b.profit('coal'), a.profit('coal'));
    },
  ],
  'derated-plant-counted-twice': [
    RIGHT,
    (a, b) => {
      expectNear([mean(a.powers('coal')), a.paid('coal', 'reserve'), a.unserved], [60, 0, 0]);
      expectNear(b.paid('coal', 'reserve'), 4800);
    },
  ],
  'down-reserve-uses-ramp-up': [
    { 'agents.coal.rampDown': 40 },
    (a, b) => {
      expectNear(a.sold('coal', 'footroom'), 30);
      expectNear(a.prices('day-ahead', 'footroom'), 0);
      expectNear(b.sold('coal', 'footroom'), 10);
    },
  ],
  'dr-beyond-capacity': [
    RIGHT,
    (a, b) => {
      expectNear(a.summary.agents.flex.metrics.reducedEnergy, 120);
      expectNear(a.powers('gas'), 95);
      expectNear(b.powers('gas'), 80);
    },
  ],
  'dr-sold-twice': [
    (a) => {
      expectNear(a.summary.agents.flex.metrics.reducedEnergy, 240);
      expectNear(a.powers('gas'), 90);
    },
  ],
  'enrolled-signs-anything': [
    { 'agents.city.strategy': { name: 'pred', historyDays: 1 } },
    (a, b) => {
      atMost(0, Math.min(a.profit('flex'), b.profit('flex')));
      expect(b.profit('flex', 'contracts')).toBeGreaterThan(1);
    },
  ],
  'fast-start-gives-up': [
    { 'agents.large-3': null },
    (a, b) => {
      expectNear([a.unserved, a.cost, b.unserved, b.cost], [0, 47_100, 0, 47_100]);
    },
  ],
  'financial-starts-slow-plant': [
    { 'agents.coal.strategy': 'cost' },
    { 'agents.town.demand': 140 },
    (a, b, c) => {
      expectNear([...a.powers('coal'), ...b.powers('coal'), a.unserved, c.unserved], 0);
      expectNear(c.powers('coal'), 40);
    },
  ],
  'full-battery-sheds-load': [
    { 'agents.battery': null },
    (a, b) => {
      expectNear([a.unserved, b.unserved], 0);
      atMost(a.cost, b.cost);
      expect(Math.max(...a.powers('battery'))).toBeGreaterThan(1);
    },
  ],
  'grid-price-missing': [
    (a) => {
      expectNear([...a.prices('day-ahead'), ...a.prices('real-time')], 50);
      expectNear([a.profit('shop', 'contracts'), a.profit('shop', 'market')], [4800, -500]);
    },
  ],
  'learner-withholds-in-real-time': [
    (a) => {
      expectNear(a.unserved, 0);
      expectNear(a.powers('town'), -140);
      expectNear(a.sold('town'), -98);
    },
  ],
  'lin-paid-for-nothing': [
    { 'agents.flex.strategy': 'enrolled' },
    (a, b) => {
      atMost(a.profit('flex'), 0);
      expect(b.profit('flex', 'contracts')).toBeGreaterThan(1);
      atMost(0, b.profit('flex'));
    },
  ],
  'make-whole-ignores-intermediate': [
    { 'market.intermediateEnergy': false },
    (a, b) => {
      expectNear([a.paid('peaker', 'make-whole'), a.profit('peaker'), a.powers('peaker')[5]], [0, 6500, 40]);
      expectNear([b.paid('peaker', 'make-whole'), b.profit('peaker'), b.powers('peaker')[5]], [1000, 0, 40]);
    },
  ],
  'make-whole-pump': [
    { 'agents.peaker.strategy': 'cost' },
    (a, b) => {
      for (const run of [a, b])
        expectNear([run.paid('peaker', 'make-whole'), run.profit('peaker'), run.unserved], [14_500, 0, 0]);
    },
  ],
  'offline-plant-paid-reserve': [
    RIGHT,
    (a, b) => {
      expectNear(a.state('coal', 'committed').slice(2, 10), 0);
      atMost(a.paid('coal', 'reserve'), 100 * sum(a.state('coal', 'committed')));
      atMost(200, a.paid('coal', 'reserve'));
      expectNear([b.paid('coal', 'reserve'), a.unserved], [2400, 0]);
    },
  ],
  'pay-as-bid-pays-floor': [
    (a) => {
      expectNear(a.prices('day-ahead'), 20);
      expectNear([a.profit('coal'), a.profit('town')], [0, -38_400]);
      expectNear(a.powers('coal'), 80);
    },
  ],
  'pay-as-bid-pump': [
    { 'market.pricing': 'uniform' },
    (a, b) => {
      expectNear(a.sold('ghost'), 20);
      expectNear(a.powers('ghost'), 0);
      expectNear(a.profit('ghost'), 20 * (100 - 101) * 24);
      expectNear([a.profit('hydro'), a.profit('gas'), a.unserved, b.profit('ghost')], 0);
    },
  ],
  'real-time-no-look-ahead': [
    RIGHT,
    (a, b) => {
      expectNear([a.unserved, b.unserved], 0);
      atMost(a.cost, 37_000);
      atMost(Math.max(...rises(a.powers('steam'))), 20);
    },
  ],
  'reserve-beyond-ramp': [
    (a) => {
      atMost(Math.max(...added(rises(a.sold('coal'), 20), a.sold('coal', 'reserve'))), 20);
      expectNear(added(a.sold('coal', 'reserve'), a.sold('gas', 'reserve')), [6, 8, 10, 12, ...Array(20).fill(14)]);
      expectNear(a.sold('coal', 'reserve').slice(12), 14);
      expectNear(a.unserved, 0);
    },
  ],
  'reserve-capped-by-step': [
    { stepMinutes: 60 },
    { 'agents.iso.reserves.0.requirement': 40 },
    (a, b, c) => {
      for (const run of [a, b, c]) expectNear(run.sold('gas', 'spin'), 30);
      expectNear(a.prices('day-ahead', 'spin'), 0);
    },
  ],
  'reserve-ignores-energy-ramp': [
    (a) => {
      atMost(Math.max(...added(rises(a.sold('coal'), 40), a.sold('coal', 'spin'))), 20);
      expectNear([...added(a.sold('coal', 'spin'), a.sold('gas', 'spin')), ...a.sold('coal', 'spin').slice(6)], 15);
      expectNear(a.unserved, 0);
    },
  ],
  'storage-burns-commitment': [
    (a) => {
      expectNear([a.surplus, a.unserved, ...a.sold('coal'), ...a.powers('coal')], 0);
      atMost(a.cost, 32_400);
    },
  ],
  'storage-burns-price': [
    (a) => {
      expectNear(a.prices('day-ahead'), -100);
      expect(a.sold('wind').filter((power) => power < 99.49 || power > 102.01)).toEqual([]);
      expectNear([a.unserved, a.surplus], 0);
    },
  ],
  'tiny-battery-sheds-load': [
    { 'agents.battery': null },
    (a, b) => {
      expectNear([a.unserved, b.unserved], 0);
      atMost(a.cost, 1.01 * b.cost);
      atMost(Math.max(...rises(a.powers('steam'))), 20);
    },
  ],
  'twins-not-pro-rata': [
    { 'market.commitment': false },
    (a, b) => {
      const half = Array(4).fill([40, 50, 60, 70, 60, 50]).flat();
      for (const id of ['castor', 'pollux'])
        for (const powers of [a.sold(id), a.powers(id), b.powers(id)]) expectNear(powers, half);
    },
  ],
  'two-products-one-room': [
    RIGHT,
    (a, b) => {
      expectNear(
        [a, b].map((run) => run.paid('gas', 'spin') + run.paid('gas', 'backup')),
        [4800, 7200],
      );
    },
  ],
  'virtual-unbounded': [
    { 'agents.tiny.strategy.settings.power': 10 },
    (a, b) => {
      expectNear(a.sold('tiny'), 3 * 10);
      expect(a.summary.warnings.join()).toMatch(/tiny: its day-ahead position was held to 30 MW/);
      expectNear(b.sold('tiny'), 10);
      expectNear(b.powers('tiny'), 5);
    },
  ],
};

test.each(readdirSync(join(root, 'test/cases/rules')).flatMap((file) => file.match(/.*(?=\.yaml$)/) ?? []))(
  '%s',
  async (name) => {
    cases[name].at(-1)(...(await runsOf(`rules/${name}`, ...cases[name].slice(0, -1))));
  },
);
