import type { Market } from '../../clearing/session.js';
import type { Contract } from '../../market/contracts.js';
import type { Report } from '../../market/messages.js';
import type { Stage } from '../../market/rules.js';
import { keyOf, type DayRecord } from './record.js';
import type { Row } from './rows.js';

type Stored = DayRecord['outcomes'][number];
type Deals = Pick<DayRecord, 'signed' | 'exercises'>;

const volumeOf = (powers: Float64Array): number => powers.reduce((total, power) => total + Math.max(0, power), 0);

/** The table has only some of a contract's terms. */
function dealsIn(rows: readonly Row[], { ids }: Market): Deals {
  const signed = new Map<string, Contract>();
  const exercises: Deals['exercises'][number][] = [];
  for (const { interval, text, number, agent } of rows) {
    const [id, power] = [text(2), number(6)];
    const parties = { type: text(3), product: 'energy', seller: ids[agent(4)], buyer: ids[agent(5)] } as const;
    const terms = {
      window: [interval, interval + 1],
      power: [0, power],
      strike: number(7),
      premium: number(8),
    } as const;
    const contract = signed.get(id) ?? { id, ...parties, ...terms };
    if (text(1) === 'signed') signed.set(id, contract);
    else exercises.push({ contract, interval, power });
  }
  return { signed: [...signed.values()], exercises };
}

/** Auctions, with the positions that dispatch.csv gives, and after each interval's last one its calls. */
function outcomesIn(rows: (file: string) => Row[], { exercises }: Deals, { ids, indexOf }: Market): Stored[] {
  const positions = new Map<string, Float64Array>();
  const zeros = (): Float64Array => new Float64Array(ids.length);
  for (const { interval, text, number, agent } of rows('dispatch.csv')) {
    const key = keyOf({ stage: text(1), product: text(3), interval });
    if (!positions.has(key)) positions.set(key, zeros());
    positions.get(key)![agent(2)] = number(4);
  }
  const auctions = new Map<string, Stored & { prices: number[] }>();
  for (const { interval, text, number } of rows('prices.csv')) {
    const gate = { stage: text(1) as Stage, product: text(2), interval };
    const key = keyOf(gate);
    const powers = positions.get(key) ?? zeros();
    if (!auctions.has(key)) auctions.set(key, { ...gate, prices: [], powers, volume: volumeOf(powers), curves: [] });
    auctions.get(key)!.prices.push(number(4));
  }
  return [...auctions.values()].flatMap((auction) => {
    const { stage, interval } = auction;
    if (stage !== 'real-time') return [auction];
    const called = positions.get(keyOf({ stage, product: 'reserve-called', interval }));
    const calls = new Map(called && [['reserve-called', called]]);
    for (const { contract, power } of exercises.filter((exercise) => exercise.interval === interval)) {
      const powers = calls.get(contract.type) ?? zeros();
      powers[indexOf.get(contract.seller)!] += power;
      powers[indexOf.get(contract.buyer)!] -= power;
      calls.set(contract.type, powers);
    }
    const rest = { stage, interval, prices: [], curves: [] };
    return [
      auction,
      ...[...calls].map(([product, powers]) => ({ ...rest, product, powers, volume: volumeOf(powers) })),
    ];
  });
}

/** Each agent's states, as states.csv has them. */
export function statesIn(rows: readonly Row[], { ids }: Market): Report[] {
  const reports = ids.map(() => ({ states: {} as Record<string, number[]> }));
  for (const { interval, text, number, agent } of rows)
    (reports[agent(1)].states[text(2)] ??= [])[interval] = number(3);
  return reports;
}

/** For a run without a log. It has no orders, and every contract is taken to have been signed while contracting. */
export function recordFromTables(rows: (file: string) => Row[], market: Market): DayRecord {
  const deals = dealsIn(rows('contracts.csv'), market);
  const sent = { stage: 'contracting', interval: 0 } as const;
  return {
    ...deals,
    outcomes: outcomesIn(rows, deals, market),
    reports: statesIn(rows('states.csv'), market),
    talkPayments: deals.signed.map((contract) => ({
      contract,
      what: 'premium',
      amount: contract.premium,
      interval: contract.window[0],
      sent,
    })),
  };
}
