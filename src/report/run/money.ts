import { sum } from '../../math/statistics.js';
import type { Deal } from '../../simulation/accounts.js';
import { groupOf } from '../../simulation/figures.js';
import { barChart } from '../bars.js';
import { figure, folded, remark, table } from '../blocks.js';
import { decimal } from '../browser/format.js';
import { COLOURS, GREY } from '../colours.js';
import { sentences, type Content } from '../html.js';
import { areas, timeChart, type RunFacts } from './charts.js';

const MOST_BARS = 24;
const AGENT_TABLE_BYTES = 1_500_000;

const SOURCES = [
  { label: 'Day-ahead energy', colour: COLOURS.blue },
  { label: 'Later energy', colour: COLOURS.sky },
  { label: 'Reserve and other markets', colour: COLOURS.yellow },
  { label: 'Contracts', colour: COLOURS.wine },
  { label: 'Retail revenue', colour: COLOURS.green },
  { label: 'Production cost', colour: COLOURS.orange },
  { label: 'Other costs and gains', colour: GREY },
];

interface Earner {
  readonly label: string;
  readonly group: string;
  readonly kind?: string;
  /** In the order of `SOURCES`. They add up to its profit. */
  readonly values: readonly number[];
}

function earnersOf({ scenario, summary, accounts }: RunFacts): Earner[] {
  return scenario.agents.map((agent, i) => {
    const { market, contracts, own } = summary.agents[agent.id];
    const [dayAhead, later] = [accounts.agents.dayAhead[i], accounts.agents.balancing[i]];
    const [revenue, cost] = [accounts.agents.revenue[i], accounts.agents.productionCost[i]];
    const values = [dayAhead, later, market - dayAhead - later, contracts, revenue, -cost, own - revenue + cost];
    return { label: agent.id, group: groupOf(agent), kind: agent.kind, values };
  });
}

function merged(label: string, members: readonly Earner[]): Earner {
  const values = SOURCES.map((_, source) => sum(members.map((member) => member.values[source])));
  return { label: `${label} (${decimal(members.length)})`, group: label, values };
}

/** By technology or kind. Those with the least turnover share a bar. */
function grouped(earners: readonly Earner[]): Earner[] {
  const groups = new Map<string, Earner[]>(earners.map(({ group }) => [group, []]));
  for (const earner of earners) groups.get(earner.group)!.push(earner);
  const turnover = ({ values }: Earner): number => sum(values.map(Math.abs));
  const all = [...groups].map(([name, members]) => merged(name, members)).sort((a, b) => turnover(b) - turnover(a));
  const rest = all.slice(MOST_BARS).flatMap(({ group }) => groups.get(group)!);
  return rest.length > 0 ? [...all.slice(0, MOST_BARS), merged('all others', rest)] : all;
}

export function profitSection(facts: RunFacts): Content {
  const { currency } = facts.summary;
  const byProfit = (a: Earner, b: Earner): number => sum(b.values) - sum(a.values);
  const earners = earnersOf(facts).sort(byProfit);
  // A grid stands for the world outside. Its trades would often dwarf the others'.
  const inside = earners.filter(({ kind }) => kind !== 'grid');
  const many = inside.length > MOST_BARS;
  const bars = (many ? grouped(inside).sort(byProfit) : inside).map((one) => ({
    ...one,
    text: decimal(sum(one.values)),
  }));
  const columns = ['Agent', 'Technology or kind', ...SOURCES.map(({ label }) => label), 'Profit'];
  const rows = earners.map(({ label, group, values }) => [
    label,
    group,
    ...[...values, sum(values)].map((v) => decimal(v)),
  ]);
  const title = many ? 'Profit by source, for each technology or kind' : "Each agent's profit by source";
  const notes = [
    'Later energy is the change of position at the intermediate and real-time stages.',
    facts.accounts.redispatched !== undefined &&
      'It includes redispatch, whose cost to consumers is with the other markets.',
    many && 'In brackets is the number of agents.',
    inside.length < earners.length && 'Agents of the kind grid are in the table only.',
  ];
  return figure({ title, note: sentences(notes) }, [
    barChart(`Paid and received (${currency})`, SOURCES, bars, 'Profit'),
    folded(`Each agent's figures, in ${currency}`, table({ columns, rows }, AGENT_TABLE_BYTES)),
  ]);
}

function dealCells({ covered, exercised, premium, paid }: Deal): string[] {
  return [decimal(covered, 1), decimal(exercised, 1), decimal(premium), decimal(paid)];
}

export function contractSection({ accounts: { deals }, timeline, summary: { currency } }: RunFacts): Content {
  if (deals.length === 0) return remark('No contract was held.');
  const who = ({ type, parties = ['others', 'others'] }: Deal): string[] => [type, ...parties];
  const agreed = deals.filter((deal) => !deal.financial).map((deal) => [...who(deal), deal.signed, ...dealCells(deal)]);
  const listed = deals.filter((deal) => deal.financial).map((deal) => [...who(deal), ...dealCells(deal)]);
  const [parties, premiums] = [['Type', 'Seller', 'Buyer'], `Premiums (${currency})`];
  const held = timeline.about('held').map(({ values }) => ({ label: 'Signed', colour: COLOURS.charcoal, values }));
  const exercised = timeline.about('exercised').map((one) => ({ ...one, name: `Exercised: ${one.name}` }));
  return [
    held.length > 0 &&
      timeChart(
        { title: 'Contracts signed and exercised', note: 'The power that buyers could call on, and what they called.' },
        'Power (MW)',
        [...held, ...areas(exercised, [COLOURS.sky, COLOURS.vermilion, COLOURS.green, COLOURS.yellow])],
      ),
    agreed.length > 0 &&
      figure(
        { title: 'Agreed between agents', note: 'The buyer pays the premium, and the strike on what it exercises.' },
        table({
          columns: [...parties, 'Signed', 'Callable (MWh)', 'Exercised (MWh)', premiums, `At the strike (${currency})`],
          rows: agreed,
        }),
      ),
    listed.length > 0 &&
      figure(
        { title: 'Financial contracts', note: 'The buyer pays the premium, and the seller the payout.' },
        table({
          columns: [...parties, 'Covered (MWh)', 'With a payout (MWh)', premiums, `Net payout (${currency})`],
          rows: listed,
        }),
      ),
  ];
}
