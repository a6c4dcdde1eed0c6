import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../src/api/run.js';
import { fresh } from '../support/runs.js';

export const pageText = (folder) => readFileSync(join(folder, 'report.html'), 'utf8');

const plain = (markup) =>
  markup
    .replace(/<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .trim();

/** A page's figures by title, read without a browser: the data of a chart, the rows of a table, and its words. */
export function figuresOf(folder) {
  const figures = pageText(folder).match(/<figure.*?<\/figure>/gs) ?? [];
  return Object.fromEntries(
    figures.map((figure) => [
      plain(/<h3>.*?<\/h3>/s.exec(figure)[0]),
      {
        ...JSON.parse(/<script[^>]*>(.*?)<\/script>/s.exec(figure)?.[1] ?? '{}'),
        rows: (figure.match(/<tr>.*?<\/tr>/gs) ?? []).slice(1).map((row) => row.match(/<td.*?<\/td>/gs).map(plain)),
        text: plain(figure.replace(/<script.*?<\/script>/s, '')),
      },
    ]),
  );
}

export const clockOf = (folder) => JSON.parse(/id="clock">(.*?)<\/script>/.exec(pageText(folder))[1]);

/** A time chart's values by label, at its finest resolution unless another is named. */
export const linesOf = ({ lines }, resolution = 0) =>
  Object.fromEntries(lines.map(({ label, values }) => [label, values[resolution]]));

export async function ran(scenario, options = {}) {
  const input = typeof scenario === 'string' ? scenario : { start: '2026-01-05', ...scenario };
  return (await run(input, { out: fresh(), ...options })).folder;
}

/** A day's values, where `pattern` repeats. */
export const repeated = (pattern, length = 24) => Array.from({ length }, (_, i) => pattern[i % pattern.length]);

/** Demand is 50, 100 and 150 MW in turn. Coal sets the first price, gas the second, and 20 MW of the third go short. */
export const town = {
  market: { priceCap: 1000 },
  agents: [
    { id: 'coal', kind: 'generator', technology: 'coal', capacity: 70, marginalCost: 20 },
    { id: 'gas', kind: 'generator', technology: 'gas', capacity: 60, marginalCost: 50 },
    { id: 'city', kind: 'retailer', demand: [50, 100, 150], tariff: 80 },
  ],
  contracts: [{ type: 'call', seller: 'gas', buyer: 'city', quantity: 10, strike: 40, premium: 2 }],
  observed: [25, 45, 900],
};

/** The west can send 30 MW. The east makes the other 70 itself, at 40 more. */
export const twoZones = {
  network: { nodes: ['west', 'east'], links: [{ id: 'tie', from: 'west', to: 'east', limit: 30 }] },
  agents: [
    { id: 'cheap', kind: 'generator', node: 'west', capacity: 200, marginalCost: 10 },
    { id: 'dear', kind: 'generator', node: 'east', capacity: 200, marginalCost: 50 },
    { id: 'city', kind: 'retailer', node: 'east', demand: 100 },
  ],
};
