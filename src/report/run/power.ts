import { mean, sum, variance } from '../../math/statistics.js';
import { barChart } from '../bars.js';
import { figure, remark, table } from '../blocks.js';
import type { TimeLine } from '../browser/data.js';
import { brief, counted, decimal } from '../browser/format.js';
import { COLOURS, lineLook, technologyColours } from '../colours.js';
import { capitalised, sentences, type Content } from '../html.js';
import { areas, timeChart, type RunFacts } from './charts.js';

const MOST_TECHNOLOGIES = 10;
const MOST_STORES = 8;
const MOST_ROWS = 10;

/** The agents with the most of something, if they have any. */
function leaders({ scenario }: RunFacts, amounts: readonly number[]): { id: string; amount: number }[] {
  return scenario.agents
    .map(({ id }, agent) => ({ id, amount: amounts[agent] }))
    .filter(({ amount }) => amount > 1e-6)
    .sort((a, b) => b.amount - a.amount)
    .slice(0, MOST_ROWS);
}

function unsteadiness({ values }: TimeLine): number {
  const powers = values[0].map(Number);
  return variance(powers) / mean(powers) ** 2;
}

export function dispatchSection({ timeline, hours }: RunFacts): Content {
  const series = timeline.about('dispatch');
  if (series.length === 0) return remark('No energy was sold.');
  const layers = areas(series, technologyColours(series.slice(0, MOST_TECHNOLOGIES).map(({ name }) => name)));
  const all = sum(layers.map(({ total }) => total));
  const rows = layers.map(({ label, total }, row) => ({
    label,
    text: `${decimal((100 * total) / all, 1)}%`,
    values: layers.map((_, part) => (part === row ? total * hours : 0)),
  }));
  return [
    timeChart(
      {
        title: 'Dispatch by technology',
        note: 'Power sold in real time. An agent with no technology is listed by its kind.',
      },
      'Power (MW)',
      // The steadiest go at the bottom, where they do not bend the others.
      layers.toSorted((a, b) => unsteadiness(a) - unsteadiness(b)),
    ),
    figure({ title: 'Energy by technology' }, barChart('Energy sold (MWh)', layers, rows)),
  ];
}

export function storageSection({ timeline }: RunFacts): Content {
  const series = timeline.about('stored');
  if (series.length === 0) return remark('No agent stores energy.');
  const colours = Array.from({ length: MOST_STORES }, (_, i) => lineLook(i).colour);
  const note = 'At the end of each interval. Vehicles count while they are parked.';
  return timeChart({ title: 'Energy held in storage and vehicles', note }, 'Energy (MWh)', areas(series, colours));
}

export function shortageSection(facts: RunFacts): Content {
  const { timeline, summary, accounts } = facts;
  const { servedEnergy, unservedEnergy, surplusEnergy } = summary.totals;
  const [short] = timeline.about('shortage');
  const rows = leaders(facts, accounts.agents.unserved).map(({ id, amount }) => [id, amount]);
  const share = (100 * unservedEnergy) / (servedEnergy + unservedEnergy);
  const reserve = sum(Object.values(summary.agents).map(({ metrics }) => metrics?.reserveShortage ?? 0));
  const findings = [
    rows.length > 0
      ? `${brief(unservedEnergy)} MWh went unserved, which is ${brief(share)}% of demand.`
      : 'All demand was served.',
    reserve > 0 && `Reserve fell short by ${brief(reserve)} MWh.`,
    surplusEnergy > 1e-6 && `${brief(surplusEnergy)} MWh of output could be neither avoided nor sold.`,
  ];
  return [
    remark(sentences(findings)),
    short &&
      timeChart(
        {
          title: 'Demand left unserved at the price cap',
          note: `In real time: ${counted(short.count, 'interval')}, and at most ${brief(short.highest.value)} MW.`,
          half: rows.length > 0,
        },
        'Power (MW)',
        areas([short], [COLOURS.vermilion]),
      ),
    rows.length > 0 &&
      figure({ title: 'Who went short the most', half: true }, table({ columns: ['Agent', 'Unserved (MWh)'], rows })),
  ];
}

export function congestionSection({ scenario, timeline, summary, accounts }: RunFacts): Content {
  if (!scenario.settings.network) return remark('The market has one node, so nothing can be congested.');
  if (accounts.bottlenecks.length === 0) return remark('No limit of a line or link held back any trade.');
  const { currency } = summary;
  const rent = sum(Object.values(summary.agents).map(({ metrics }) => metrics?.congestionRent ?? 0));
  const rows = accounts.bottlenecks
    .toSorted((a, b) => b.rent - a.rent || b.realTimeHours - a.realTimeHours)
    .map(({ id, dayAheadHours, realTimeHours, rent }) => [
      id,
      brief(dayAheadHours),
      brief(realTimeHours),
      decimal(rent),
    ]);
  const columns = ['Line or link', 'Day-ahead (h)', 'Real-time (h)', `Day-ahead rent (${currency})`];
  const spread = timeline.about('nodal-price').map(({ name, values }) => ({
    label: `The ${name} of any node`,
    colour: name === 'highest' ? COLOURS.vermilion : COLOURS.blue,
    values,
  }));
  const binding = timeline.about('congested').map(({ name, values }) => ({
    label: capitalised(name),
    colour: name === 'day-ahead' ? COLOURS.indigo : COLOURS.orange,
    values,
  }));
  return [
    remark(`Congestion rent over all stages was ${decimal(rent)} ${currency}.`),
    spread.length > 0 && timeChart({ title: 'Day-ahead prices across the network' }, `Price (${currency}/MWh)`, spread),
    timeChart({ title: 'Limits that bind', half: true }, 'Lines and links (number)', binding),
    figure(
      { title: 'Where they bind', note: 'Hours with a shadow price. Rent is flow times shadow price.', half: true },
      table({ columns, rows }),
    ),
  ];
}
