import { NEGLIGIBLE } from '../../../market/rules.js';
import { extent, sum } from '../../../math/statistics.js';
import type { Stay } from '../../../theory/option-bargaining/fleet/stays.js';

/** Stays that are planned as one large vehicle. */
export interface Pool {
  /** Their places in the list that was pooled. */
  readonly members: readonly number[];
  readonly stay: Stay;
}

function merged(stays: readonly Stay[]): Stay {
  const total = (value: (stay: Stay) => number): number => sum(stays.map((stay) => stay.count * value(stay)));
  const chargePower = total((stay) => stay.chargePower);
  return {
    name: stays[0].name,
    count: 1,
    from: total((stay) => stay.from * stay.chargePower) / chargePower,
    to: total((stay) => stay.to * stay.chargePower) / chargePower,
    stored: total((stay) => stay.stored),
    min: total((stay) => stay.min),
    max: total((stay) => stay.max),
    desired: total((stay) => stay.desired),
    required: total((stay) => stay.required),
    chargePower,
    dischargePower: total((stay) => stay.dischargePower),
  };
}

/** What decides a stay's plan, in hours. The root tells near departures apart more finely than far ones. */
function traitsOf(stay: Stay, now: number): number[] {
  const hoursFor = (energy: number): number => Math.min(stay.to - stay.from, energy / stay.chargePower);
  const spare = Math.min(stay.dischargePower / stay.chargePower, hoursFor(stay.max - stay.required));
  return [stay.from, 4 * Math.sqrt(stay.to - now), hoursFor(Math.max(0, stay.desired - stay.stored)), spare];
}

/** About `limit` pools of like stays, made by halving along the trait that varies most. Few stays are each their own. */
export function poolsOf(stays: readonly Stay[], now: number, limit: number): Pool[] {
  const waiting = stays.map((stay) => (stay.from < now ? { ...stay, from: now } : stay));
  if (stays.length <= limit)
    return waiting.map((stay, i) => ({ members: [i], stay: stay.count > 1 ? merged([stay]) : stay }));
  const traits = waiting.map((stay) => traitsOf(stay, now));
  function split(members: number[], room: number): number[][] {
    if (room === 1 || members.length === 1) return [members];
    const widths = traits[0].map((_, trait) => {
      const [low, high] = extent(members.map((member) => traits[member][trait]));
      return high - low;
    });
    const widest = widths.indexOf(Math.max(...widths));
    members.sort((a, b) => traits[a][widest] - traits[b][widest]);
    const half = Math.floor(room / 2);
    const cut = Math.round((members.length * half) / room);
    return [...split(members.slice(0, cut), half), ...split(members.slice(cut), room - half)];
  }
  // In one pool, the spare charge of some would hide what others lack.
  const lacking = stays.map((stay) => stay.stored < stay.desired - NEGLIGIBLE);
  const kinds = [true, false].map((kind) => lacking.flatMap((lacks, i) => (lacks === kind ? [i] : [])));
  return kinds
    .flatMap((members) =>
      members.length > 0 ? split(members, Math.ceil((limit * members.length) / stays.length)) : [],
    )
    .map((members) => ({ members, stay: merged(members.map((member) => waiting[member])) }));
}
