import { firmOf } from '../../agents/firms/schema.js';
import { sum } from '../../math/statistics.js';
import { membersOf } from '../../scenario/firms.js';
import { barChart } from '../bars.js';
import { figure, remark, table } from '../blocks.js';
import type { TimeLine } from '../browser/data.js';
import { brief, decimal } from '../browser/format.js';
import { COLOURS, lineLook } from '../colours.js';
import { sentences, type Content } from '../html.js';
import { timeChart, type RunFacts } from './charts.js';

const MOST_BARS = 10;
const MOST_LINES = 5;

function firmTable({ summary: { firms, currency }, scenario }: RunFacts): Content {
  if (scenario.agents.every(({ owner }) => owner === undefined))
    return remark('No agent has an owner, so each counts as a firm of its own.');
  if (!firms) return undefined;
  const members = membersOf(scenario.agents);
  const rows = Object.entries(firms)
    .sort(([, a], [, b]) => b.capacityShare - a.capacityShare || b.profit - a.profit)
    .map(([id, firm]) => [
      id,
      members.get(id)!.length,
      `${decimal(100 * firm.capacityShare, 1)}%`,
      brief(firm.pivotalHours),
      firm.leastResidualSupply === null ? '' : decimal(firm.leastResidualSupply, 2),
      ...[firm.market, firm.contracts, firm.own, firm.profit].map((money) => decimal(money)),
    ]);
  const indices = ['Available capacity', 'Pivotal (h)', 'Least residual supply'];
  const columns = ['Firm', 'Agents', ...indices, 'Market', 'Contracts', 'Own', `Profit (${currency})`];
  const note =
    "A firm is pivotal when the others' available generation is less than the load. Own is retail revenue less costs.";
  return figure({ title: 'Each owner', note }, table({ columns, rows }));
}

/** Contracts between a firm's own agents cancel. */
function contractTable({ scenario, summary, accounts }: RunFacts): Content {
  if (!summary.firms) return undefined;
  const firms = new Map(scenario.agents.map((agent) => [agent.id, firmOf(agent)]));
  const pairs = new Map<string, { names: string[]; covered: number; net: number }>();
  for (const { type, financial, parties, covered, premium, paid } of accounts.deals) {
    const [seller, buyer] = parties?.map((id) => firms.get(id) ?? id) ?? ['others', 'others'];
    if (parties && seller === buyer) continue;
    const names = [type, seller, buyer];
    const pair = pairs.get(JSON.stringify(names)) ?? { names, covered: 0, net: 0 };
    const net = pair.net + premium + (financial ? -paid : paid);
    pairs.set(JSON.stringify(names), { names, covered: pair.covered + covered, net });
  }
  const columns = ['Type', 'Seller', 'Buyer', 'Covered (MWh)', `Net to the seller (${summary.currency})`];
  const rows = [...pairs.values()].map(({ names, covered, net }) => [...names, decimal(covered, 1), decimal(net)]);
  return rows.length > 0 && figure({ title: 'Contracts between firms' }, table({ columns, rows }));
}

function pivotalCharts({ timeline, summary: { firms = {} } }: RunFacts): Content {
  const share = (id: string): number => (Object.hasOwn(firms, id) ? firms[id].capacityShare : 0);
  const indices = timeline
    .about('residual-supply')
    .sort((a, b) => share(b.name) - share(a.name))
    .slice(0, MOST_LINES);
  if (indices.length === 0) return undefined;
  const lines = indices.map(({ name, values }, i): TimeLine => ({ label: name, ...lineLook(i), values }));
  const needed = lines.flatMap((line) =>
    timeline.about('pivotal').flatMap(({ name, values }) => (name === line.label ? { ...line, values } : [])),
  );
  const ones = indices[0].values.map((steps) => steps.map(() => 1));
  return [
    timeChart(
      {
        title: 'Residual supply',
        note: "For the largest firms: the others' available generation over the load. Stores, imports from a grid and congestion are left out.",
      },
      'Index',
      [...lines, { label: 'Pivotal below this', colour: COLOURS.charcoal, values: ones }],
    ),
    needed.length > 0 &&
      timeChart(
        { title: 'Pivotal hours', note: "The load that the others' available generation could not have met." },
        'Power (MW)',
        needed,
      ),
  ];
}

function salesCharts({ timeline, scenario, accounts: { agents } }: RunFacts): Content {
  const [index] = timeline.about('concentration');
  if (!index) return remark('No energy was sold.');
  const all = sum(agents.sold);
  const rows = [...membersOf(scenario.agents)]
    .map(([label, members]) => ({ label, share: (100 * sum(members.map((agent) => agents.sold[agent]))) / all }))
    .filter(({ share }) => share > 1e-9)
    .sort((a, b) => b.share - a.share)
    .slice(0, MOST_BARS)
    .map(({ label, share }) => ({ label, text: `${decimal(share, 1)}%`, values: [share] }));
  const note = `The sum of the squared percentage shares of real-time sales: 10,000 is a monopoly. Its mean is ${decimal(index.total / index.count)}.`;
  return [
    timeChart({ title: 'Herfindahl–Hirschman index', note, half: true }, 'Index (0 to 10,000)', [
      { label: 'By firm', colour: COLOURS.blue, values: index.values },
    ]),
    figure(
      { title: 'The largest sellers', half: true },
      barChart('Share of energy sold (%)', [{ label: 'Share', colour: COLOURS.blue }], rows),
    ),
  ];
}

export function concentrationSection(facts: RunFacts): Content {
  const { marketPower, firms } = facts.summary;
  const findings = [
    marketPower !== undefined &&
      `By available generating capacity, the Herfindahl–Hirschman index is ${decimal(marketPower.hhi)}.`,
    firms !== undefined &&
      Object.values(firms).every(({ pivotalHours }) => pivotalHours === 0) &&
      'No owner was ever pivotal.',
  ];
  return [
    marketPower && remark(sentences(findings)),
    firmTable(facts),
    contractTable(facts),
    pivotalCharts(facts),
    salesCharts(facts),
  ];
}
