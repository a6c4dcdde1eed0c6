import type { DayResult } from '../clearing/engine.js';
import { gridIn, priceAt, type Market, type Outcome } from '../clearing/session.js';
import { SYSTEM_NODE } from '../market/rules.js';
import { cell, csvLine } from '../data/write-csv.js';

export type RecordLevel = 'full' | 'results' | 'prices';

export const TABLE_FORMATS = ['csv', 'parquet'] as const;

export type TableFormat = (typeof TABLE_FORMATS)[number];

/** One of a run's tables, as CSV text. */
export interface ResultTable {
  readonly file: string;
  readonly header: string;
  /** In pieces, to be written one after another. */
  rows(result: DayResult, market: Market): string[];
}

const prices: ResultTable = {
  file: 'prices.csv',
  header: 'time,stage,product,node,price,volume\n',
  rows({ day, outcomes }, { nodes, nodeOf }) {
    const names = nodes.map(cell);
    let text = '';
    for (const outcome of outcomes) {
      if (outcome.prices.length === 0) continue;
      const start = `${day.times[outcome.interval]},${outcome.stage},${cell(outcome.product)}`;
      const price = (node: number): string | number =>
        outcome.traded && !Number.isNaN(priceAt(outcome, node)) ? priceAt(outcome, node) : '';
      if (outcome.product !== 'energy' || nodes.length === 1) {
        text += `${start},${outcome.product === 'energy' ? names[0] : SYSTEM_NODE},${price(0)},${outcome.volume}\n`;
        continue;
      }
      // At a node, the volume is what is bought there.
      const bought = new Float64Array(nodes.length);
      outcome.powers.forEach((power, agent) => (bought[nodeOf[agent]] -= Math.min(0, power)));
      names.forEach((name, node) => (text += `${start},${name},${price(node)},${bought[node]}\n`));
    }
    return [text];
  },
};

const dispatch: ResultTable = {
  file: 'dispatch.csv',
  header: 'time,stage,agent,product,power\n',
  rows({ day, outcomes }, market) {
    const ids = market.ids.map(cell);
    // A year has millions of rows. Most end as the agent's last one did, and real time often repeats a whole auction.
    const [lastPower, lastEnd] = [ids.map(() => NaN), ids.slice()];
    const known = new Map<Float64Array, string[]>();
    function energyEnds(powers: Float64Array): string[] {
      const ends = [''];
      for (let agent = 0; agent < ids.length; agent++) {
        const power = powers[agent];
        if (power === 0 && agent === market.iso) continue;
        if (power !== lastPower[agent]) lastEnd[agent] = [ids[agent], ',energy,', power, '\n'].join('');
        lastPower[agent] = power;
        ends.push(lastEnd[agent]);
      }
      known.set(powers, ends);
      return ends;
    }
    function otherEnds({ product, powers, curves }: Outcome): string[] {
      const [ends, middle] = [[''], `,${cell(product)},`];
      for (let agent = 0; agent < ids.length; agent++)
        if (powers[agent] !== 0 || curves[agent]?.length > 0) ends.push(`${ids[agent]}${middle}${powers[agent]}\n`);
      return ends;
    }
    return outcomes.map((outcome) => {
      const { interval, stage, product, powers } = outcome;
      const ends = product === 'energy' ? (known.get(powers) ?? energyEnds(powers)) : otherEnds(outcome);
      return ends.join([day.times[interval], stage, ''].join());
    });
  },
};

const ledger: ResultTable = {
  file: 'ledger.csv',
  header: 'time,payer,payee,reason,amount\n',
  rows(result, market) {
    const ids = market.ids.map(cell);
    const byInterval = result.day.times.map((): string[] => []);
    for (const { interval, payer, payee, reason, amount } of result.ledger.payments()) {
      byInterval[interval].push(`${result.day.times[interval]},${ids[payer]},${ids[payee]},${reason},${amount}\n`);
    }
    return byInterval.map((rows) => rows.join(''));
  },
};

const contracts: ResultTable = {
  file: 'contracts.csv',
  header: 'time,event,contract,type,seller,buyer,power,strike,premium\n',
  rows({ day, signed, exercises }) {
    const rows = [
      ...signed.map((contract) => ({
        contract,
        event: 'signed',
        interval: contract.window[0],
        power: contract.power[1],
      })),
      ...exercises.map((exercise) => ({ ...exercise, event: 'exercised' })),
    ];
    return rows.map(({ contract: { id, type, seller, buyer, strike, premium }, event, interval, power }) =>
      csvLine([day.times[interval], event, id, type, seller, buyer, power, strike, event === 'signed' ? premium : '']),
    );
  },
};

const states: ResultTable = {
  file: 'states.csv',
  header: 'time,agent,name,value\n',
  rows({ day, reports }, { ids }) {
    const series = reports.flatMap((report, agent) =>
      Object.entries(report.states ?? {}).map(([name, values]) => ({ agent, name, values })),
    );
    return day.times.map((time, i) =>
      series.map(({ agent, name, values }) => csvLine([time, ids[agent], name, values[i]])).join(''),
    );
  },
};

const flows: ResultTable = {
  file: 'flows.csv',
  header: 'time,stage,line,from,to,flow,limit,shadowPrice\n',
  rows({ day, outcomes }, market) {
    const { nodes } = market;
    const [ahead, realTime] = (['day-ahead', 'real-time'] as const).map((stage) => {
      const branches = [...gridIn(market, stage)!.lines, ...gridIn(market, stage)!.links];
      return { branches, labels: branches.map(({ id, from, to }) => [id, nodes[from], nodes[to]].map(cell).join()) };
    });
    const parts: string[] = [];
    for (const { interval, stage, flows, shadowPrices } of outcomes) {
      const start = `${day.times[interval]},${stage},`;
      const { branches, labels } = stage === 'real-time' ? realTime : ahead;
      flows?.forEach((exact, i) => {
        // To a milliwatt: the digits beyond are the solver's rounding.
        const flow = Math.round(exact * 1e9) / 1e9;
        const limit = flow < 0 ? branches[i].reverseLimit : branches[i].limit;
        parts.push(`${start}${labels[i]},${flow},${limit < Infinity ? limit : ''},${shadowPrices?.[i] ?? 0}\n`);
      });
    }
    return [parts.join('')];
  },
};

export function tablesFor(record: RecordLevel, market: Market): readonly ResultTable[] {
  return record === 'prices'
    ? [prices]
    : [prices, dispatch, ledger, contracts, states, ...(market.grid ? [flows] : [])];
}
