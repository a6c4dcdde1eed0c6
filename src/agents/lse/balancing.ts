// What its forecast errors cost an LSE, on top of the energy that it trades to cover them.
import { isProgram } from '../../market/contracts.js';
import type { Delivery, Mail, Post, Report } from '../../market/messages.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { beyond, largestSize } from '../../theory/demand-response-programs/slots.js';
import type { Knowledge } from '../kit/knowledge.js';
import { lettersOn, type Letter } from '../bargaining/program-letters.js';
import { isKind } from '../bargaining/trust.js';
import type { LseConfig } from './schema.js';

/** The MW by which it is short of its day-ahead forecast, once its enrolled customers' meters have read `metered`. */
export function mismatchAt({ load, wind }: LseConfig, knowledge: Knowledge, interval: number, metered: number): number {
  const loadError = knowledge.value(load, interval) - knowledge.forecast(load, interval);
  return metered + loadError - (knowledge.value(wind, interval) - knowledge.forecast(wind, interval));
}

/** Only an aggregator has customers, and its physics vouches for their meters. */
export function metersIn(mail: readonly Mail[], knowledge: Knowledge): (Letter<'meter'> & { readonly peer: string })[] {
  return lettersOn('meter', mail).filter(({ peer }) => isKind(knowledge, peer, 'aggregator'));
}

export interface Balancing {
  delivered(delivery: Delivery): void;
  talked(interval: number, mail: readonly Mail[], posts: readonly Post[]): void;
  /** MW that enrolled customers take beyond the LSE's `load`. */
  metered(interval: number): number;
  /** Ends the day. The metrics cover only days with a programme, so that they can be compared with `solve`. */
  close(
    worstBefore: number,
  ): Pick<Report, 'otherCost' | 'metrics' | 'states' | 'warnings'> & { worstMismatch?: number };
}

export function balancingOf(config: LseConfig, knowledge: Knowledge): Balancing {
  let meters: number[] = [];
  let called: number[] = [];
  let responses: number[] = [];
  let failedAudits = 0;

  function account(worstBefore: number): ReturnType<Balancing['close']> {
    if (!config.balancing) return {};
    const { times, count, hours } = knowledge.today.day;
    const programs = knowledge.contracts.filter(isProgram);
    const mismatch = times.map((_, i) => mismatchAt(config, knowledge, i, meters[i] ?? 0));
    const worstMismatch = Math.max(worstBefore, largestSize(mismatch));
    // With no programme to take any of it up, capacity must cover the whole mismatch.
    const capacity =
      programs.length > 0 ? Math.max(0, ...programs.map(({ details }) => details?.capacity ?? 0)) : worstMismatch;
    const remainder = mismatch.map((value, i) => value - (responses[i] ?? 0));
    const overDay = (rate: (left: number, interval: number) => number): number =>
      hours * remainder.reduce((total, left, i) => total + rate(left, i), 0);
    const capacityCost = config.balancing.capacityCost * capacity * count * hours;
    const mismatchCost = config.balancing.mismatchCost * overDay((left) => left * left);
    const uncoveredEnergy = overDay((left, i) => beyond(capacity, left, mismatch[i]));
    const metrics = { programHours: count * hours, capacityCost, mismatchCost, uncoveredEnergy, failedAudits };
    return {
      worstMismatch,
      otherCost: capacityCost + mismatchCost,
      metrics: programs.length > 0 ? metrics : { programHours: 0 },
      states: { mismatch, remainder },
    };
  }

  /** The model sets no limit to a deviation or a response, but nobody can take less than nothing. */
  function warnings(): string[] | undefined {
    const first = meters.findIndex(
      (more, i) => knowledge.value(config.load, i) + more - (called[i] ?? 0) < -NEGLIGIBLE,
    );
    if (first < 0) return undefined;
    return [
      `its customers' deviation and response exceed its load at ${knowledge.today.day.times[first]}. Check their units`,
    ];
  }

  return {
    talked(interval, mail, posts) {
      for (const { deviation } of metersIn(mail, knowledge)) meters[interval] = (meters[interval] ?? 0) + deviation;
      for (const { failed } of lettersOn('audit', posts)) failedAudits += failed.length;
      for (const item of mail) {
        if (item.type !== 'exercised' || !isProgram(item.contract)) continue;
        called[interval] = (called[interval] ?? 0) + item.power;
      }
    },
    delivered: ({ interval, program }) => void (responses[interval] = 0 - program),
    metered: (interval) => meters[interval] ?? 0,
    close(worstBefore) {
      const report = { ...account(worstBefore), warnings: warnings() };
      [meters, called, responses, failedAudits] = [[], [], [], 0];
      return report;
    },
  };
}
