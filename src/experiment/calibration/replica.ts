// A run's auctions, cleared again with other settings. It costs a small part of a run, since plants that are alike are
// taken as one, and since other agents' orders and the published history stay as they were.
import {
  climateOf,
  plant,
  plantOffer,
  type Climate,
  type PlantSettings,
} from '../../agents/generator/strategies/plant.js';
import { demandRise, gridOrder, type GridFacts } from '../../agents/grid/order.js';
import { clearAuction } from '../../clearing/auction/auction.js';
import {
  addCurves,
  admit,
  buy,
  leastAt,
  mostAt,
  sell,
  topOf,
  type Curve,
  type PriceLimits,
} from '../../market/curve.js';
import { residualRise } from '../../market/forecast/residual.js';
import { mean, sum } from '../../math/statistics.js';
import type { Fleet, Plant } from './fleet.js';
import type { Point } from './loss.js';
import type { Candidate, Parameter, TradeTerms } from './parameters.js';
import { PRICE_RANGE } from './trade.js';
import type { Auction, Reading, Trial, Views } from './trial.js';

const MOST_CLASSES = 8;
const MOST_CORNERS = 60;

/** In typical prices, to either side of an auction's own. */
const REACHES = [0.05, 0.15, 0.4, 1, 3];

/** A share of a parameter's spread, small enough for a derivative. */
const NUDGE = 0.01;

/** A share of the price. Narrower follows single offers, and wider blurs the merit order. */
const WIDTH = 0.05;

/** Plants of one technology and of similar cost. */
export interface PlantClass {
  /** Its place in the fleet. */
  readonly technology: number;
  readonly plants: readonly Plant[];
}

interface Bidder {
  readonly technology: number;
  readonly config: Pick<Plant, 'minOutput' | 'startCost'>;
  readonly cost: Curve;
  readonly climate: Climate;
  readonly interval: number;
  readonly rise: number;
}

/** One auction, as far as it takes to clear it again. */
export interface Sample {
  readonly reading: Reading;
  readonly count: number;
  readonly bidders: readonly Bidder[];
  /** All orders that are not fitted. */
  readonly rest: Curve;
  /** `swing` is the recorded net imports less their mean, of which `share` was left out of this run. */
  readonly border?: {
    readonly fuelCost: number;
    readonly rise: number;
    readonly swing: number;
    readonly share: number;
  };
}

export function classesOf(fleet: Fleet, given: Trial): PlantClass[] {
  const costOf = ({ id }: Plant): number => mean([...given.plants.get(id)!.costs.values()]) || 0;
  return [...fleet.values()].flatMap((all, technology) => {
    const plants = all.toSorted((a, b) => costOf(a) - costOf(b));
    const count = Math.min(MOST_CLASSES, plants.length);
    const edge = (n: number): number => Math.round((n * plants.length) / count);
    return Array.from({ length: count }, (_, n) => ({ technology, plants: plants.slice(edge(n), edge(n + 1)) }));
  });
}

function bidderOf({ technology, plants }: PlantClass, views: Views): Bidder[] {
  const running = plants.filter(({ id }) => views(id).truthful.length > 0);
  if (running.length === 0) return [];
  const costs = running.map(({ id }) => views(id).truthful);
  const top = sum(costs.map(topOf));
  const priceAt = (end: number): number => sum(costs.map((cost) => cost.at(end)! * topOf(cost))) / top;
  const cost = costs.length === 1 || top <= 0 ? addCurves(...costs) : [priceAt(0), 0, priceAt(-2), top];
  const [minOutput, startCost] = (['minOutput', 'startCost'] as const).map((key) => sum(running.map((p) => p[key])));
  const { today, interval } = views(running[0].id);
  const rise = residualRise(today, interval);
  return [{ technology, config: { minOutput, startCost }, cost, climate: climateOf(today), interval, rise }];
}

const offerOf = (settings: PlantSettings, { config, cost, climate, interval, rise }: Bidder): Curve =>
  plantOffer(settings, config, cost, climate, interval, rise);

/** Orders added up. Stores' orders have hundreds of corners, so a long sum is drawn through a few prices only. */
function sumOf(curves: readonly Curve[], price: number, { typicalPrice, limits }: Sampling): Curve {
  if (sum(curves.map((curve) => curve.length / 2)) <= MOST_CORNERS) return addCurves(...curves);
  const { priceFloor, priceCap } = limits;
  const around = REACHES.flatMap((reach) => [price - reach * typicalPrice, price + reach * typicalPrice]);
  const inside = [price, ...around].filter((one) => one > priceFloor && one < priceCap).sort((a, b) => a - b);
  return [priceFloor, ...inside, priceCap].flatMap((at) => [
    at,
    sum(curves.map((curve) => leastAt(curve, at))),
    at,
    sum(curves.map((curve) => mostAt(curve, at))),
  ]);
}

export interface Sampling {
  readonly classes: readonly PlantClass[];
  /** The places of the agents that are not fitted. */
  readonly others: readonly number[];
  readonly typicalPrice: number;
  readonly limits: PriceLimits;
  readonly border?: { readonly id: string; readonly meanFlow: number; readonly share: number };
}

export function sampleOf(plan: Sampling, reading: Reading, count: number, { curves }: Auction, views: Views): Sample {
  const sample = {
    reading,
    count,
    bidders: plan.classes.flatMap((one) => bidderOf(one, views)),
    rest: sumOf(
      plan.others.map((place) => curves[place]),
      reading.price,
      plan,
    ),
  };
  if (!plan.border) return sample;
  const { id, meanFlow, share } = plan.border;
  const { own, today, expectedDemand } = views(id);
  const { fuelCost } = own as GridFacts;
  const swing = (reading.ordered - meanFlow) / (1 - share);
  return { ...sample, border: { fuelCost, rise: demandRise(today.history, expectedDemand), swing, share } };
}

/** The mean power that an order accepts at prices from `low` to `high`. */
export function meanPower(offer: Curve, low: number, high: number): number {
  let total = 0;
  for (let i = 0; i + 3 < offer.length; i += 2) {
    // The mean share of this piece that is accepted: none below its first price, and all above its last.
    const first = offer[i];
    const last = offer[i + 2];
    const from = Math.max(low, first);
    const to = Math.min(high, last);
    const rising = to > from ? ((to - from) * ((from + to) / 2 - first)) / (last - first) : 0;
    total += (offer[i + 3] - offer[i + 1]) * (rising + Math.max(0, high - Math.max(low, last)));
  }
  return total / (high - low) + (offer[1] ?? 0);
}

/** The neighbours' order, and the change in the recorded flows since the run. */
function tradeOrders({ border }: Sample, terms: TradeTerms | undefined, limits: PriceLimits): [Curve, Curve] {
  if (!border || !terms) return [[], []];
  const { limit, price, heatRate = 0, demandEffect, responsiveShare = 0 } = terms;
  const keys = { price, heatRate, demandEffect, priceRange: PRICE_RANGE, importLimit: limit, exportLimit: limit };
  const more = (border.share - responsiveShare) * border.swing;
  return [
    gridOrder(keys, border.fuelCost, border.rise, limits),
    more > 0 ? sell(more, limits.priceFloor) : buy(-more, limits.priceCap),
  ];
}

/** In the fleet's order. */
function settingsOf({ bids }: Candidate): PlantSettings[] {
  return [...bids.values()].map((own) => plant.schema.parse({ name: 'plant', ...own }));
}

/** How a price, and the sales at it, would move with each parameter, per spread. */
export interface Sensitivities {
  readonly prices: readonly Float64Array[];
  /** The mean over the samples, for each technology and then for the neighbours. */
  readonly sellers: readonly Float64Array[];
}

interface Cleared {
  readonly offers: readonly Curve[];
  readonly trades: readonly Curve[];
  /** All orders. */
  readonly curves: readonly Curve[];
  readonly price: number;
  /** By order: the two of trade, the rest, and then the offers. */
  readonly powers: ArrayLike<number>;
}

export interface Replica {
  /** With the run's own settings these are the run's own results. */
  clear(candidate: Candidate): Point[];
  sensitivities(candidate: Candidate, parameters: readonly Parameter[]): Sensitivities;
}

export function replicaOf(
  samples: readonly Sample[],
  ran: Candidate,
  limits: PriceLimits,
  typicalPrice: number,
): Replica {
  function auctionOf(sample: Sample, settings: readonly PlantSettings[], trade?: TradeTerms): Cleared {
    const offers = sample.bidders.map((bidder) => offerOf(settings[bidder.technology], bidder));
    const trades = tradeOrders(sample, trade, limits);
    const curves = [...trades, sample.rest, ...offers.map((offer) => admit(offer, limits))];
    const { price, powers } = clearAuction(curves);
    return { offers, trades, curves, price: price || 0, powers };
  }

  function resultsOf(candidate: Candidate): Pick<Point, 'price' | 'sold' | 'neighbours'>[] {
    const settings = settingsOf(candidate);
    return samples.map((sample) => {
      const { price, powers, trades } = auctionOf(sample, settings, candidate.trade);
      const sold = settings.map(() => 0);
      sample.bidders.forEach(({ technology }, b) => (sold[technology] += powers[trades.length + 1 + b]));
      return { price, sold, neighbours: powers[0] };
    });
  }

  // Only changes are taken from the replica, so that ramps, lines and commitment count as they did in the run.
  const base = resultsOf(ran);
  const clear = (candidate: Candidate): Point[] =>
    resultsOf(candidate).map(({ price, sold, neighbours }, i) => {
      const { reading, count } = samples[i];
      return {
        ...reading,
        count,
        price: reading.price + price - base[i].price,
        sold: sold.map((power, k) => reading.sold[k] + power - base[i].sold[k]),
        neighbours: reading.neighbours + neighbours - base[i].neighbours,
      };
    });

  // More supply near the price lowers it by that supply over the slope of all orders there.
  function sensitivities(candidate: Candidate, parameters: readonly Parameter[]): Sensitivities {
    const settings = settingsOf(candidate);
    const { trade } = candidate;
    const names = [...candidate.bids.keys()];
    const bidNudges = settings.map((): [number, PlantSettings][] => []);
    const tradeNudges: [number, TradeTerms][] = [];
    parameters.forEach(({ technology, key, spread, min, max }, p) => {
      if (min === max) return;
      if (technology === undefined)
        return void tradeNudges.push([p, { ...trade!, [key]: trade![key]! + NUDGE * spread }]);
      const k = names.indexOf(technology);
      bidNudges[k].push([p, { ...settings[k], [key]: settings[k][key]! + NUDGE * spread }]);
    });
    const sellers = Array.from({ length: settings.length + 1 }, () => new Float64Array(parameters.length));
    const neighbours = settings.length;
    const total = sum(samples.map(({ count }) => count));
    const prices = samples.map((sample) => {
      const { offers, trades, curves, price } = auctionOf(sample, settings, trade);
      const width = WIDTH * Math.max(typicalPrice, Math.abs(price));
      const [low, high] = [price - width, price + width];
      const slopeOf = (curve: Curve): number => (mostAt(curve, high) - leastAt(curve, low)) / (high - low);
      const powerOf = (curve: Curve): number => meanPower(curve, low, high);
      const moves = new Float64Array(parameters.length);
      const slope = sum(curves.map(slopeOf));
      if (!(slope > 0)) return moves;
      const weight = sample.count / total;
      const slopes = sellers.map((_, seller) => (seller === neighbours ? slopeOf(trades[0]) : 0));
      sample.bidders.forEach((bidder, b) => {
        if (offers[b][0] > high) return;
        const { technology } = bidder;
        const power = powerOf(offers[b]);
        slopes[technology] += slopeOf(offers[b]);
        for (const [p, nudged] of bidNudges[technology]) {
          const more = (powerOf(offerOf(nudged, bidder)) - power) / NUDGE;
          moves[p] -= more / slope;
          sellers[technology][p] += more * weight;
        }
      });
      for (const [p, nudged] of tradeNudges) {
        const [own, flows] = tradeOrders(sample, nudged, limits).map(
          (order, i) => (powerOf(order) - powerOf(trades[i])) / NUDGE,
        );
        moves[p] -= (own + flows) / slope;
        sellers[neighbours][p] += own * weight;
      }
      slopes.forEach((answer, seller) => {
        if (answer > 0) for (let p = 0; p < moves.length; p++) sellers[seller][p] += answer * weight * moves[p];
      });
      return moves;
    });
    return { prices, sellers };
  }

  return { clear, sensitivities };
}
