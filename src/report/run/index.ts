import { InputError } from '../../errors.js';
import { completedDays, readCheckpoint, type RunFolder } from '../../record/folder.js';
import { summarize, type Summary } from '../../simulation/summary.js';
import { table } from '../blocks.js';
import { counted, dateText, decimal } from '../browser/format.js';
import { shortened } from '../html.js';
import { large, type Headline, type Page } from '../page.js';
import type { RunFacts } from './charts.js';
import { concentrationSection } from './firms.js';
import { surplusSection, technologySection } from './impacts.js';
import { contractSection, profitSection } from './money.js';
import { congestionSection, dispatchSection, shortageSection, storageSection } from './power.js';
import { pricesSection } from './prices.js';
import { redispatchSection } from './redispatch.js';
import { replaySection } from './replay.js';
import { readTimeline } from './timeline.js';

function readFacts(run: RunFolder): RunFacts {
  const { scenario, path } = run;
  const days = completedDays(run);
  if (days === 0) throw new InputError(`${path} has no complete day to report on. To go on: powerpit resume ${path}`);
  const { tally, accounts } = readCheckpoint(run, days - 1);
  const hours = scenario.settings.stepMinutes / 60;
  return { scenario, summary: summarize(tally, scenario), accounts, timeline: readTimeline(run, days), hours };
}

function headlinesOf({ prices, totals, currency }: Summary): Headline[] {
  const means = prices
    .filter(({ stage, product }) => product === 'energy' && stage !== 'intermediate')
    .map(({ stage, mean }) => ({ label: `Mean ${stage} price`, value: decimal(mean, 2), unit: `${currency}/MWh` }));
  return [
    ...means,
    large('Energy served', totals.servedEnergy, 'MWh'),
    large('Energy unserved', totals.unservedEnergy, 'MWh'),
    large('Production cost', totals.productionCost, currency),
    ...(totals.emissions ? [large('Emissions', totals.emissions, 't')] : []),
    ...(totals.supportCost ? [large('Support cost', totals.supportCost, currency)] : []),
    ...(totals.redispatchEnergy ? [large('Redispatch cost', totals.redispatchCost!, currency)] : []),
  ];
}

function noticesOf({ scenario: { calendar, past = [] }, summary }: RunFacts): string[] {
  const changes = past.map(({ until }) => dateText(calendar.day(until).date));
  return [
    !summary.complete && `This run is unfinished: the page covers ${summary.days} of its ${calendar.days} days.`,
    changes.length > 0 && `This run is a fork: its settings change on ${changes.join(' and on ')}.`,
    summary.warnings.length > 0 && 'The run gave warnings, which are listed at the end.',
  ].filter((notice) => notice !== false);
}

/** The page of a run's complete days. No strategy is loaded, and nothing that the folder names is executed. */
export async function runPage(run: RunFolder, warn: (message: string) => void): Promise<Page> {
  const facts = readFacts(run);
  const { scenario, summary, timeline } = facts;
  const { description, stepMinutes, timeZone, seed } = scenario.settings;
  const dates = new Set([0, summary.days - 1].map((day) => dateText(scenario.calendar.day(day).date)));
  const warnings = summary.warnings.map((warning) => [warning]);
  return {
    kind: 'Run',
    title: summary.name,
    description: description && shortened(description, 1000),
    facts: [
      [...dates].join(' to '),
      timeZone,
      `${stepMinutes}-minute intervals`,
      counted(scenario.agents.length, 'agent'),
      `seed ${shortened(String(seed), 60)}`,
    ],
    notices: noticesOf(facts),
    headlines: headlinesOf(summary),
    clock: timeline.clock,
    sections: [
      { title: 'Prices', body: pricesSection(facts) },
      { title: 'Dispatch', body: dispatchSection(facts) },
      { title: 'Technologies', body: technologySection(facts) },
      { title: 'Replay', body: await replaySection(run, facts, warn) },
      { title: 'Profit', body: profitSection(facts) },
      { title: 'Surplus', body: surplusSection(facts) },
      { title: 'Contracts', body: contractSection(facts) },
      { title: 'Stored energy', body: storageSection(facts) },
      { title: 'Congestion', body: congestionSection(facts) },
      ...(facts.accounts.redispatched ? [{ title: 'Redispatch', body: redispatchSection(facts) }] : []),
      { title: 'Shortages', body: shortageSection(facts) },
      { title: 'Concentration', body: concentrationSection(facts) },
      ...(warnings.length > 0 ? [{ title: 'Warnings', body: table({ columns: ['Warning'], rows: warnings }) }] : []),
    ],
    footnote: `Drag across a time chart to zoom in, and click a legend to hide a line. The run's digest is ${summary.digest}.`,
  };
}
