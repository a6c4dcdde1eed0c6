import { standalone } from '../../scenario/inputs/bundle.js';
import { tableText, type Imported } from '../../scenario/import/imported.js';
import type { Fit, Scores } from './scores.js';

type Entry = Record<string, unknown>;

/** Fewer agents than this stay in scenario.yaml. */
const TABLE_FROM = 4;

/** Text such as "1.50" or "true" would come back from a table as something else. */
function fitsTable(agent: Entry): boolean {
  return Object.values(agent).every(
    (value) => typeof value !== 'string' || /^(?!true$|false$)(\p{L}|\d+[\p{L}_]{2})/iu.test(value),
  );
}

/** Agents that differ only in their own figures share a table, so that their strategy stands once. */
function tabulate(agents: readonly Entry[]): { entries: Entry[]; tables: Record<string, string> } {
  const groups = new Map<string, Entry[]>();
  for (const agent of agents) {
    const signature = JSON.stringify([agent.kind, agent.technology, agent.strategy]);
    if (!groups.get(signature)?.push(agent)) groups.set(signature, [agent]);
  }
  const tables: Record<string, string> = {};
  const entries = [...groups.values()].flatMap((group) => {
    if (group.length < TABLE_FROM || !group.every(fitsTable)) return group;
    const { kind, technology, strategy } = group[0];
    const stem = String(technology ?? kind)
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, 60);
    let table = `${stem}.csv`;
    for (let n = 2; Object.hasOwn(tables, table); n++) table = `${stem}-${n}.csv`;
    const own = { kind: undefined, technology: undefined, strategy: undefined };
    tables[table] = tableText(group.map((agent) => ({ ...agent, ...own })));
    return [{ table, kind, technology, strategy }];
  });
  return { entries, tables };
}

/** The scenario with its fitted bids, for a folder that stands alone. */
export function fittedScenario({ fleet, after: { scenario, bids } }: Fit, { before, after, later }: Scores): Imported {
  const { document, copies } = standalone(scenario);
  const strategies = new Map<string, Entry>();
  for (const [technology, settings] of bids) {
    for (const { id } of fleet.get(technology)!) strategies.set(id, { name: 'plant', ...settings });
  }
  const { entries, tables } = tabulate(
    (document.agents as Entry[]).map((agent, i) => ({
      ...agent,
      strategy: strategies.get(scenario.settings.agents[i].id) ?? agent.strategy,
    })),
  );
  return {
    heading: [
      'Bids fitted to the observed prices by `powerpit calibrate`.',
      ...(later ? [`A fit to the days before ${later.from} missed the later ones by ${later.after.toFixed(2)}.`] : []),
      `The mean absolute error on the held-out days went from ${before.heldOut.toFixed(2)} to ${after.heldOut.toFixed(2)}.`,
    ],
    scenario: { ...document, agents: entries },
    files: tables,
    copies,
  };
}
