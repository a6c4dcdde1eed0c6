import { freeze } from 'immer';
import type { Day } from '../../market/calendar.js';
import { bottomOf, confine, cut } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';
import { overlap } from '../../theory/option-bargaining/hours.js';
import { charged, type Stay } from '../../theory/option-bargaining/fleet/stays.js';
import type { Knowledge } from '../kit/knowledge.js';
import { loadLimits, offersReserve, reserveOffer } from '../kit/reserve.js';
import type { Body } from '../kit/kind.js';
import { intervalOf } from '../flexible-load/clock.js';
import { checkedPowers, expectedLoad, take } from '../flexible-load/allocation.js';
import { errandsAlong, reductionOf } from '../flexible-load/reserve.js';
import { reportOf, storedIn, vehiclesIn, type Entry } from './account.js';
import { expectedArrivals } from './arrivals.js';
import { charging, discharging, dispatch } from './dispatch.js';
import { limitsOf, safePowers, type Limits } from './limits.js';
import { errandsOf, lessOptions } from './reserve.js';
import type { AevConfig } from './schema.js';

export interface AevFacts {
  /** The vehicles that are plugged in. */
  readonly parked: readonly Stay[];
  /** The arrivals that it expects in the rest of the day. */
  readonly expected: readonly Stay[];
  /** In real time: the MW that it would like each parked stay to draw. Otherwise the most urgent go first. */
  prefer(powers: readonly number[]): void;
}

interface AevState {
  /** Vehicles that stay over midnight. */
  readonly parked: readonly Stay[];
}

/** MW in each interval: what the stays can draw and feed back, and what they draw if each charges on arrival. */
function forecastOf(stays: readonly Stay[], config: AevConfig, day: Day): Record<'draw' | 'feed' | 'load', number[]> {
  const { sitePower = Infinity, chargeEfficiency } = config;
  const [draw, feed, load] = [0, 0, 0].map(() => day.times.map(() => 0));
  for (const { count, from, to, stored, desired, chargePower, dischargePower } of stays) {
    const full = Math.min(to, from + (desired - stored) / chargeEfficiency / chargePower);
    for (let i = intervalOf(day, from); i < day.count && i * day.hours < to; i++) {
      const until = (end: number): number =>
        (count * overlap(from, end, i * day.hours, (i + 1) * day.hours)) / day.hours;
      draw[i] += chargePower * until(to);
      feed[i] += dischargePower * until(to);
      load[i] += chargePower * until(full);
    }
  }
  // What the site's limit holds back is drawn as soon as there is room.
  let waiting = 0;
  for (let i = 0; i < day.count; i++) {
    [draw[i], feed[i]] = [Math.min(draw[i], sitePower), Math.min(feed[i], sitePower)];
    waiting += load[i];
    load[i] = Math.min(waiting, draw[i]);
    waiting = draw[i] > 0 ? waiting - load[i] : 0;
  }
  return { draw, feed, load };
}

export function aevBody(config: AevConfig, knowledge: Knowledge): Body<AevFacts> {
  const { sitePower = Infinity } = config;
  let parked: readonly Stay[] = [];
  let expected: readonly Stay[] = [];
  let forecast: ReturnType<typeof forecastOf>;
  let entries: Entry[] = [];
  // What holds for the present interval only.
  let now: { arrivingEnergy: number; limits?: Limits; preferred?: number[]; safe?: number[]; mayFeed?: number } = {
    arrivingEnergy: 0,
  };

  const limitsIn = (interval: number): Limits =>
    (now.limits ??= limitsOf(parked, config, interval * knowledge.today.day.hours, knowledge.today.day.hours));
  const prefer = (powers: unknown): void => void (now.preferred = checkedPowers(powers, parked.length, 'parked stays'));

  function pass(interval: number, net: number): void {
    const { day } = knowledge.today;
    const limits = limitsIn(interval);
    const least = now.safe && net >= sum(now.safe) - NEGLIGIBLE ? now.safe : limits.least;
    const powers = dispatch(parked, { ...limits, least }, net, now);
    const after = parked.map((stay, i) => charged(stay, powers[i], day.hours, config));
    const stays = (stay: Stay): boolean => stay.to > (interval + 1) * day.hours + 1e-9;
    const unserved = Math.min(sitePower, charging(least)) - charging(powers);
    parked = freeze(after.filter(stays), true);
    expected = freeze(expected.filter((stay) => intervalOf(day, stay.from) > interval));
    entries.push({
      charging: charging(powers),
      discharging: discharging(powers),
      called: Math.max(0, knowledge.exercised('energy', interval)),
      unserved: unserved > NEGLIGIBLE ? unserved : 0,
      arrivingEnergy: now.arrivingEnergy,
      storedEnergy: storedIn(parked),
      vehicles: vehiclesIn(after),
      departed: after.filter((stay) => !stays(stay)),
    });
    now = { arrivingEnergy: 0 };
  }

  const body: Body<AevFacts> & { state: AevState } = {
    state: { parked: [] },
    open() {
      parked = freeze(body.state.parked, true);
      expected = freeze(expectedArrivals(config, knowledge.today.day), true);
      forecast = forecastOf([...parked, ...expected], config, knowledge.today.day);
      entries = [];
      return { load: forecast.load, limits: loadLimits(config.reserve) };
    },
    trades: (product) => offersReserve(config.reserve, product),
    reduction(stage, interval, sustainHours) {
      const { hours } = knowledge.day;
      // By real time, those that were expected in this interval have come or not.
      const coming = expected.filter(
        (stay) => stage !== 'real-time' || intervalOf(knowledge.day, stay.from) > interval,
      );
      const errands = errandsOf([...parked, ...coming], config);
      return lessOptions(reductionOf(errands, interval * hours, hours, sustainHours), knowledge, interval);
    },
    reductions(orders, sustainHours) {
      const { hours } = knowledge.day;
      const planned = orders.map((order) => -bottomOf(order));
      return errandsAlong(errandsOf([...parked, ...expected], config), planned, hours).map((errands, i) =>
        lessOptions(reductionOf(errands, i * hours, hours, sustainHours), knowledge, i),
      );
    },
    happened(_interval, data) {
      const arrived = data as readonly Stay[];
      parked = freeze([...parked, ...arrived], true);
      now = { arrivingEnergy: storedIn(arrived) };
    },
    own: () => ({ parked, expected, prefer }),
    truthful: (stage, product, interval) =>
      product !== 'energy'
        ? reserveOffer(config.reserve, forecast.draw[interval])
        : take(
            stage === 'real-time' ? Math.min(sitePower, charging(limitsIn(interval).wanted)) : forecast.load[interval],
            knowledge.rules,
          ),
    limit(stage, product, interval, order) {
      if (product !== 'energy') return cut(order, 0, Infinity);
      if (stage !== 'real-time') {
        now.preferred = undefined;
        return cut(order, -forecast.draw[interval], forecast.feed[interval]);
      }
      const { least, most } = limitsIn(interval);
      // Unless the order sells, vehicles feed back only what is called: an idle order must not drain one into another.
      const asked = (order.at(-1) ?? 0) > 0 ? Infinity : Math.max(0, knowledge.exercised('energy', interval));
      now.mayFeed = Math.min(asked, discharging(least));
      const { hours } = knowledge.today.day;
      const { preferred } = now;
      if (sitePower < Infinity && preferred?.some((power, i) => power < least[i] - NEGLIGIBLE))
        now.safe = safePowers(parked, preferred, config, interval * hours, hours);
      const sale = Math.max(now.mayFeed - charging(least), now.safe ? -sum(now.safe) : -Infinity);
      const [low, high] = [-sum(most), sale].map((mw) => clamp(mw, -sitePower, sitePower));
      return confine(order, low, high, knowledge.rules);
    },
    expected: (orders, truthful) =>
      expectedLoad(
        orders.map((order, interval) => cut(order, -forecast.draw[interval], forecast.feed[interval])),
        truthful,
        knowledge.rules,
      ),
    size: () => Math.max(...forecast.draw, ...forecast.feed),
    awarded({ stage, product, interval, powers }) {
      if (stage === 'real-time' && product === 'energy') pass(interval, -powers[0]);
    },
    close() {
      const { count, hours } = knowledge.today.day;
      body.state = freeze({ parked: parked.map((stay) => ({ ...stay, from: 0, to: stay.to - count * hours })) }, true);
      return reportOf(entries, config, hours);
    },
  };
  return body;
}
