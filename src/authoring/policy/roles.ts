// What each kind of agent can trade and knows of itself, in the few numbers that a policy works with.
import { area, bottomOf, mostAt, topOf } from '../../market/curve.js';
import type { Product } from '../../market/rules.js';
import type { View } from '../../market/strategy.js';
import { sum } from '../../math/statistics.js';
import type { Facts, Kind } from '../define.js';

export interface Fact<Own> {
  readonly unit: 'power' | 'price' | 'share';
  /** A day ahead it is the same for all intervals. */
  readonly once?: boolean;
  of(view: View<Own>): number;
}

export interface Role<Own = unknown> {
  /** By default energy. `reserve` stands for all reserve products. */
  readonly product?: Product;
  /** The MW that an action's shares are of. A side that is left out is ordered truthfully. */
  offer?(view: View<Own>): number;
  bid?(view: View<Own>): number;
  readonly facts: Readonly<Record<string, Fact<Own>>>;
  /** Its own revenue less costs per hour at a position, as far as they follow from that interval alone. */
  earns?(view: View<Own>, power: number, settings: Readonly<Record<string, number>>): number;
}

/** A load may buy up to twice its need, so that the action 0 buys just that. */
const LOAD_RANGE = 2;

const need = ({ truthful }: View<unknown>): number => Math.max(0, -mostAt(truthful, 0));
const load: Role = { bid: (view) => LOAD_RANGE * need(view), facts: { need: { unit: 'power', of: need } } };

const stays = ({ own, stage }: View<Facts['aev']>): Facts['aev']['parked'] =>
  stage === 'real-time' ? own.parked : [...own.parked, ...own.expected];
const wanted = ({ truthful }: View<unknown>): number => -bottomOf(truthful);
const spare = ({ own }: View<Facts['aggregator']>): number => Math.max(0, own.capacity - own.called);

const roles: { readonly [K in Exclude<Kind, 'firm'>]: Role<Facts[K]> } = {
  generator: {
    offer: ({ own }) => own.available,
    facts: {
      available: { unit: 'power', of: ({ own }) => own.available },
      cost: {
        unit: 'price',
        of: ({ own }) => (own.available > 0 ? area(own.cost, 0, own.available) / own.available : 0),
      },
    },
    earns: ({ own }, power, { noLoadCost }) => (power > 0 ? -area(own.cost, 0, power) - noLoadCost : 0),
  },
  storage: {
    offer: ({ own }) => own.power,
    bid: ({ own }) => own.chargePower,
    facts: {
      stored: {
        unit: 'share',
        once: true,
        of: ({ own }) => (own.max > own.min ? (own.stored - own.min) / (own.max - own.min) : 0),
      },
    },
    earns: (_view, power, { cycleCost }) => -Math.max(0, power) * cycleCost,
  },
  retailer: { ...load, earns: ({ own }, power) => -power * own.tariff },
  lse: {
    ...load,
    earns: ({ own }, power) => Math.max(0, Math.min(own.load - own.reduction, own.wind - power)) * own.tariff,
  },
  alce: {
    bid: ({ own }) => own.fixed + sum(own.tasks.map((task) => task.maxPower)),
    facts: {
      need: { unit: 'power', of: wanted },
      fixed: { unit: 'power', of: ({ own }) => own.fixed },
      waiting: { unit: 'power', once: true, of: ({ own }) => sum(own.tasks.map((task) => task.energy)) / 24 },
    },
  },
  aev: {
    offer: (view) => sum(stays(view).map((stay) => stay.count * stay.dischargePower)),
    bid: (view) => sum(stays(view).map((stay) => stay.count * stay.chargePower)),
    facts: {
      need: { unit: 'power', of: wanted },
      waiting: {
        unit: 'power',
        once: true,
        of: (view) => sum(stays(view).map((stay) => stay.count * Math.max(0, stay.desired - stay.stored))) / 24,
      },
    },
  },
  aggregator: {
    product: 'demand-response',
    offer: spare,
    facts: { available: { unit: 'power', of: spare } },
    earns: ({ truthful }, power) => -area(truthful, 0, power),
  },
  grid: {
    offer: ({ truthful }) => topOf(truthful),
    bid: wanted,
    facts: { cost: { unit: 'price', of: ({ own }) => own.price } },
    earns: ({ own }, power) => -power * own.price,
  },
  iso: { product: 'reserve', bid: (view) => LOAD_RANGE * wanted(view), facts: { need: { unit: 'power', of: wanted } } },
};

/** A kind that has no role of its own trades what its truthful order does. */
const PLAIN: Role = { offer: ({ truthful }) => topOf(truthful), bid: wanted, facts: {} };

export function roleOf(kind: string): Role {
  return Object.hasOwn(roles, kind) ? (roles[kind as keyof typeof roles] as Role) : PLAIN;
}

export function isSteered({ product = 'energy' }: Role, asked: Product): boolean {
  return product === 'reserve' ? asked !== 'energy' && asked !== 'demand-response' : asked === product;
}
