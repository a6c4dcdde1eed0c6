// The blocks that states.csv lists as accepted. Their links are known only where the built-in strategy made them.
import { sum } from '../../../math/statistics.js';
import { exceeds, say } from '../breach.js';
import { energyPrice, isPaidAsBid, overDay, type Evidence, type Party } from '../evidence/evidence.js';

/** Per MWh. The solver finds a share only so exactly. */
const PRICE_SLACK = 1e-4;

interface Accepted {
  /** From 1, in the order in which they were sent. */
  readonly number: number;
  readonly share: number;
  readonly price: number;
  readonly power: (t: number) => number;
}

interface Terms {
  readonly minShare?: number;
  readonly children?: readonly Terms[];
  readonly alternatives?: readonly Terms[];
}

function acceptedOf({ states }: Evidence, { place }: Party, numbers: readonly number[]): Accepted[] {
  return numbers.flatMap((number) => {
    const [share, price, power] = ['share', 'price', 'power'].map((key) => states.of(`block-${number}-${key}`));
    if (Number.isNaN(share.given(0, place))) return [];
    return { number, share: share.at(0, place), price: price.at(0, place), power: (t: number) => power.at(t, place) };
  });
}

function checkNoLoss(evidence: Evidence, party: Party, blocks: readonly Accepted[]): void {
  // Pay-as-bid publishes no marginal price.
  if (isPaidAsBid(evidence, 'day-ahead')) return;
  const { hours } = evidence.day;
  const total = (each: (block: Accepted, t: number) => number): number =>
    hours * sum(blocks.map((block) => overDay(evidence, (t) => block.power(t) && each(block, t))));
  const gain = total(({ power, price }, t) => power(t) * (energyPrice(evidence, 'day-ahead', t, party.node) - price));
  if (gain >= -PRICE_SLACK * total(({ power }, t) => Math.abs(power(t)))) return;
  const numbers = blocks.map(({ number }) => number).join(' and ');
  evidence.breach('payment', party, 0, say`block ${numbers} is accepted at a loss of ${-gain}`);
}

/** The strategy sends its main block, then the children, then the alternatives. */
function checkLinks(evidence: Evidence, party: Party, blocks: readonly Accepted[]): void {
  const main = (party.config as { strategy: Terms }).strategy;
  const { children = [], alternatives = [] } = main;
  const breach = (message: string): void => evidence.breach('delivery', party, 0, message);
  const isChild = ({ number }: Accepted): boolean => number > 1 && number <= 1 + children.length;
  const parent = blocks.find(({ number }) => number === 1)?.share ?? 0;
  for (const block of blocks) {
    const { number, share } = block;
    const { minShare = 1 } = [main, ...children, ...alternatives][number - 1] ?? {};
    if (exceeds(minShare, share) || exceeds(share, 1))
      breach(say`a share of ${share} of block ${number} is accepted, outside ${minShare} to 1`);
    if (!isChild(block)) continue;
    if (exceeds(share, parent))
      breach(say`a share of ${share} of block ${number} is accepted, but ${parent} of its parent`);
    checkNoLoss(evidence, party, [block]);
  }
  const rivals = blocks.filter((block) => !isChild(block)).map(({ number }) => number);
  if (rivals.length > 1) breach(`blocks ${rivals.join(' and ')} are accepted, but exclude each other`);
}

export function checkBlocks(evidence: Evidence): void {
  const numbers = [...evidence.states.named.keys()].flatMap((name) => /^block-(\d+)-share$/.exec(name)?.[1] ?? []);
  for (const party of numbers.length > 0 ? evidence.parties : []) {
    const blocks = acceptedOf(evidence, party, numbers.map(Number));
    if (blocks.length === 0) continue;
    checkNoLoss(evidence, party, blocks);
    if (party.strategy === 'block') checkLinks(evidence, party, blocks);
    for (let t = 0; t < evidence.day.count; t++) {
      const [due, sold] = [sum(blocks.map(({ power }) => power(t))), evidence.energy['day-ahead'].at(t, party.place)];
      const sides = blocks.map(({ power }) => Math.sign(power(t)));
      if (sides.some((side) => exceeds(side * due, side * sold)))
        evidence.breach('delivery', party, t, say`its blocks come to ${due} MW, but its day-ahead position is ${sold}`);
    }
  }
}
