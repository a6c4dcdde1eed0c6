// Support is due on delivered energy alone, and the loads pay all of it by the MWh.
import { consumed, paidOut, type Accounts } from './accounts.js';
import { say } from '../breach.js';
import { energyPrice, overDay, type Evidence, type Party, type Plant } from '../evidence/evidence.js';

type Terms = NonNullable<Plant['config']['support']>;

/** One plant's reference period, up to the end of a day. */
interface Period {
  readonly name: string;
  readonly worth: number;
  readonly weight: number;
  /** MWh that earn support, and all that is due on them. */
  readonly energy: number;
  readonly due: number;
}

/** What support leaves to the next day. */
export interface SupportSoFar {
  /** By node: for how many hours up to midnight the day-ahead price was negative. */
  readonly negativeHours: readonly number[];
  readonly periods: ReadonlyMap<number, Period>;
}

const LOADS = ['retailer', 'lse', 'alce', 'aev'];

/** MWh. */
export function delivered({ energy, day }: Evidence, { place }: Party, t: number): number {
  return Math.max(0, energy['real-time'].at(t, place)) * day.hours;
}

function priceOf(evidence: Evidence, { node }: Party, t: number): number {
  const ahead = energyPrice(evidence, 'day-ahead', t, node);
  return Number.isNaN(ahead) ? energyPrice(evidence, 'real-time', t, node) : ahead;
}

/** By interval: the hours of the spell of negative prices that it is in, as far as today shows. */
function spellsAt(evidence: Evidence, node: number, before = 0): number[] {
  const spells: number[] = [];
  let length = before;
  for (let t = 0; t < evidence.day.count; t++) {
    length = energyPrice(evidence, 'day-ahead', t, node) < -1e-6 ? length + evidence.day.hours : 0;
    spells.push(length);
  }
  for (let t = spells.length - 2; t >= 0; t--) if (spells[t] > 0) spells[t] = Math.max(spells[t], spells[t + 1]);
  return spells;
}

function topUp({ type, price }: Terms, reference: number): number {
  return type === 'premium' ? price : Math.max(price - reference, type === 'cfd' ? -Infinity : 0);
}

/** The period with today in it, and the money by which that changes what the earlier days are due. */
function extended(evidence: Evidence, plant: Plant, today: number, last?: Period): [Period, correction: number] {
  const { technology, support: terms } = plant.config;
  const { type, price, period, reference = 'technology', negativeHours } = terms!;
  const dates = evidence.day.date.split('-').slice(0, period === 'year' ? 1 : period === 'month' ? 2 : 3);
  const name = [dates, type, price, reference, negativeHours].join();
  const before = last?.name === name ? last : { worth: 0, weight: 0, energy: 0, due: 0 };
  const alike = reference === 'technology' && technology !== undefined;
  let { worth, weight } = before;
  for (const one of alike ? evidence.all('generator') : [plant]) {
    for (let t = 0; one.config.technology === technology && t < evidence.day.count; t++) {
      const [value, share] = [priceOf(evidence, one, t), reference === 'baseload' ? 1 : delivered(evidence, one, t)];
      if (!Number.isNaN(value)) [worth, weight] = [worth + share * value, weight + share];
    }
  }
  const rate = weight > 1e-9 ? topUp(terms!, worth / weight) : 0;
  const energy = before.energy + today;
  return [{ name, worth, weight, energy, due: rate * energy }, rate * before.energy - before.due];
}

function checkLevy(evidence: Evidence, accounts: Accounts): void {
  const sheets = [accounts.take('support'), accounts.take('support correction')];
  const cost = overDay(evidence, (t) => paidOut(evidence, sheets[0], t) + paidOut(evidence, sheets[1], t));
  const taken = (party: Party, t: number): number => (LOADS.includes(party.kind) ? consumed(evidence, party, t) : 0);
  const total = overDay(evidence, (t) => evidence.parties.reduce((all, party) => all + taken(party, t), 0));
  accounts.expect(
    'support cost',
    (party, t) => (total > 0 ? (-cost * taken(party, t)) / total : 0),
    (party, t) => say`for ${taken(party, t)} of the day's ${total} MW of load that share ${cost}`,
  );
}

export function checkSupport(evidence: Evidence, accounts: Accounts, before?: SupportSoFar): SupportSoFar {
  const { day, receipts, stages, scenario } = evidence;
  const nodes = scenario.settings.network?.nodes ?? [undefined];
  const spells = nodes.map((_, node) => spellsAt(evidence, node, before?.negativeHours[node]));
  const periods = new Map<number, Period>();
  const [due, corrections] = [new Map<Party, number[]>(), new Map<Party, number>()];
  for (const plant of evidence.all('generator')) {
    const terms = plant.config.support;
    if (!terms) continue;
    const { negativeHours: rule, period = 'interval' } = terms;
    const tooLong = rule === 'paid' ? Infinity : rule === 'unpaid' ? day.hours : rule;
    const earning = spells[plant.node].map((spell, t) =>
      spell > 0 && spell > tooLong - 1e-9 ? 0 : delivered(evidence, plant, t),
    );
    let rateIn = (t: number): number => topUp(terms, priceOf(evidence, plant, t)) || 0;
    if (period !== 'interval') {
      const today = overDay(evidence, (t) => earning[t]);
      const [now, correction] = extended(evidence, plant, today, before?.periods.get(plant.place));
      periods.set(plant.place, now);
      corrections.set(plant, correction);
      rateIn = () => now.due / now.energy || 0;
    }
    const sales = (t: number): number =>
      stages.reduce((total, stage) => total + receipts.of(`${stage} energy`).at(t, plant.place), 0);
    due.set(
      plant,
      earning.map((energy, t) =>
        terms.type === 'feed-in-tariff' ? terms.price * energy - sales(t) : rateIn(t) * energy,
      ),
    );
  }
  // Without any, such a payment is one for nothing, like any other.
  if (due.size > 0) {
    accounts.expect(
      'support',
      (party, t) => due.get(party)?.[t] ?? 0,
      (party, t) => (due.has(party) ? say`for ${delivered(evidence, party, t)} MWh delivered` : 'as it has no scheme'),
    );
    accounts.expect(
      'support correction',
      (party, t) => (t === day.count - 1 ? (corrections.get(party) ?? 0) : 0),
      () => "for its period's earlier days",
    );
    checkLevy(evidence, accounts);
  }
  return { negativeHours: spells.map((hours) => hours.at(-1)!), periods };
}
