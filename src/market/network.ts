import { z } from 'zod';
import { name } from './settings/names.js';

/** The product, and the ledger's reason, of the ISO's moves from a zonal market's positions to what runs. */
export const REDISPATCH = 'redispatch';

const limit = z.number().min(0).max(1e9).optional();

const branch = {
  id: name.optional().describe('Names it in flows.csv; by default its two nodes'),
  from: name.describe('Flow counts as positive from this node'),
  to: name.describe('The node at its other end'),
  limit: limit.describe('MW; by default unlimited'),
  reverseLimit: limit.describe('MW from `to` to `from`; by default `limit`'),
};

const line = z.strictObject({
  ...branch,
  reactance: z
    .number()
    .refine((x) => Math.abs(x) >= 1e-9 && Math.abs(x) <= 1e9, 'must be between 1e-9 and 1e9 in size')
    .describe('Per unit on `baseMva`. Only the ratios between lines matter, unless one shifts phase'),
  phaseShift: z.number().min(-360).max(360).default(0).describe('Degrees. A positive shift lowers the flow'),
});

const node = z.union([
  name,
  z.strictObject({
    id: name.describe('Unique among the nodes'),
    zone: name
      .optional()
      .describe('Its bidding zone under `market.congestion: redispatch`. The nodes without one are one zone'),
  }),
]);

const networkKeys = z
  .strictObject({
    nodes: z.array(node).min(1).max(200_000).describe('The ids of the buses or zones'),
    lines: z.array(line).default([]).describe("AC lines and transformers, whose flows follow Kirchhoff's laws"),
    links: z
      .array(z.strictObject(branch))
      .default([])
      .describe('DC links, or transfer limits between zones: the market chooses their flows'),
    baseMva: z.number().positive().max(1e6).default(100).describe('The base of the reactances'),
    ties: z
      .enum(['even', 'nearest'])
      .optional()
      .describe(
        'Under congestion, equal offers at different nodes share as evenly as they can, or with `nearest` as near to the plain auction. That is far quicker on a large network',
      ),
    overloadPenalty: z
      .number()
      .positive()
      .max(1e9)
      .optional()
      .describe('Per MWh over the limit of a line. Without it, load is shed and output spilled before any overload'),
  })
  .describe('A lossless DC network, or zones with transfer limits');

export interface Network extends Omit<z.output<typeof networkKeys>, 'nodes'> {
  readonly nodes: string[];
  /** By node, if any names its zone. */
  readonly zones?: readonly (string | null)[];
}

export const networkSchema = networkKeys.transform(({ nodes, ...rest }): Network => {
  const zones = nodes.map((one) => (typeof one === 'string' ? null : (one.zone ?? null)));
  const ids = nodes.map((one) => (typeof one === 'string' ? one : one.id));
  return { nodes: ids, ...rest, ...(zones.some((zone) => zone !== null) && { zones }) };
});

/** The id of each line and then of each link. Parallel ones without an id are numbered. */
export function branchIds({ lines, links }: Network): string[] {
  const branches = [...lines, ...links];
  const taken = new Set(branches.map(({ id }) => id));
  return branches.map(({ id, from, to }) => {
    if (id !== undefined) return id;
    let made = `${from}-${to}`;
    for (let n = 2; taken.has(made); n++) made = `${from}-${to} #${n}`;
    taken.add(made);
    return made;
  });
}
