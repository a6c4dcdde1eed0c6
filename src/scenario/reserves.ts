import type { IsoConfig } from '../agents/iso/schema.js';
import type { AgentConfig } from '../agents/kit/kind.js';
import { inputError } from './document/check.js';
import type { Source } from './document/document.js';
import type { Settings } from './schema.js';

type Product = IsoConfig['reserves'][number];

const NO_RESERVE = new Map([
  ['aggregator', 'an aggregator, which draws no power that the ISO could cut: it sells load reduction to an LSE'],
  ['lse', 'an lse, whose load falls only by the demand response that it buys'],
  ['grid', 'a grid, which stands for a wider market in energy alone'],
]);

/** Comes before the schema, which would only call the key unknown. */
export function refuseReserve(source: Source): void {
  const { agents } = source.document;
  (Array.isArray(agents) ? (agents as ({ kind?: string; reserve?: unknown } | null)[]) : []).forEach((agent, i) => {
    const why = agent?.reserve !== undefined && NO_RESERVE.get(agent.kind ?? '');
    const others = 'A generator, storage, alce or aev can hold it, or a retailer with a `slope`';
    if (why) throw inputError(source, ['agents', i, 'reserve'], `is not for ${why}. ${others}`);
  });
}

/** Why one product cannot do another's job, if it cannot. `step` is in minutes. */
function shortfall(better: Product, lesser: Product, step: number): string | undefined {
  const [[ownMinutes, ownHours], [minutes, hours]] = [better, lesser].map((one) => [
    one.minutes ?? step,
    one.sustainHours ?? step / 60,
  ]);
  if (better.direction !== lesser.direction) return `is ${lesser.direction}ward reserve`;
  if (ownMinutes > minutes) return `is due within ${minutes} minutes, and this only within ${ownMinutes}`;
  if (ownHours < hours) return `has a \`sustainHours\` of ${hours}, and this only of ${ownHours}`;
  if (better.nonSpinning && !lesser.nonSpinning) return 'must be spinning, and this need not be';
  if (lesser.nodes && !better.nodes?.every((node) => lesser.nodes!.includes(node)))
    return 'is confined to `nodes`, and this can be held elsewhere';
  return undefined;
}

/** A product stands in only for another of the ISO's list, and is at least as good in every way. */
export function checkReserves({ agents, stepMinutes }: Settings, source: Source): void {
  const place = agents.findIndex(({ kind }) => kind === 'iso');
  const products = (agents[place] as (AgentConfig & IsoConfig) | undefined)?.reserves ?? [];
  const lesserOf = (product?: Product): Product | undefined =>
    products.find(({ name }) => name === product?.standsInFor);
  products.forEach((product, k) => {
    if (product.standsInFor === undefined) return;
    const refuse = (why: string): Error =>
      inputError(source, ['agents', place, 'reserves', k, 'standsInFor'], `is "${product.standsInFor}", which ${why}`);
    const lesser = lesserOf(product);
    if (!lesser) throw refuse(`is not among \`reserves\`: ${products.map(({ name }) => name).join(', ')}`);
    const why = shortfall(product, lesser, stepMinutes);
    if (why) throw refuse(`${why}. A product stands in only for a lesser one`);
    let last: Product | undefined = lesser;
    for (let steps = 0; steps < products.length && last !== product; steps++) last = lesserOf(last);
    if (last === product) throw refuse('leads back to this product. One of them must be the lesser');
  });
}
