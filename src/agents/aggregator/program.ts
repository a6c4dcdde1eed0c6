// An aggregator's physics in a programme: its letters tell the truth about its customers, who give only what they offer.
import type { Delivery, Post, Reducible, TalkStage } from '../../market/messages.js';
import { sum } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import { lettersOn, type Letter } from '../bargaining/program-letters.js';
import { isTrusted } from '../bargaining/trust.js';
import { discomfortOf, readingAt, type Customers } from './customers.js';

/** One day of a programme. The customers have one LSE, and one meter reading and one response in each slot. */
export class ProgramDay {
  discomfort = 0;
  skippedSlots = 0;
  private lse?: string;
  private metered = -1;
  private readonly responses: Letter<'response'>[] = [];

  constructor(
    private readonly customers: Customers | undefined,
    private readonly knowledge: Knowledge,
  ) {}

  /** The post as it may be sent, or nothing. */
  vet<Sent extends Post>(stage: TalkStage, interval: number, post: Sent): Sent[] {
    const [enrol, meter, response] = [
      lettersOn('enrol', [post]),
      lettersOn('meter', [post]),
      lettersOn('response', [post]),
    ];
    const to = [...enrol, ...meter, ...response].at(0)?.peer;
    if (to === undefined) return [post];
    if (!this.customers || to !== (this.lse ??= to)) return [];
    if (enrol.length > 0) return [post];
    if (stage !== 'real-time' || (meter.length > 0 ? this.metered === interval : this.responses[interval])) return [];
    const { deviations } = readingAt(this.customers, this.knowledge, interval);
    if (meter.length > 0) {
      this.metered = interval;
      // An LSE needs each customer's reading only to check a response.
      const each = isTrusted(this.knowledge, this.knowledge.id, 'enrolled') ? undefined : deviations;
      return [{ ...post, body: { deviation: sum(deviations), ...(each && { deviations: each }) } }];
    }
    const [{ reductions, skipped, asks }] = response;
    const body = { reductions: reductions.slice(0, deviations.length), skipped, ...(asks !== undefined && { asks }) };
    this.responses[interval] = body;
    this.skippedSlots += skipped.length;
    return [{ ...post, body }];
  }

  offer(interval: number): Reducible['customers'] {
    const { reductions = [], asks = 0 } = this.responses.at(interval) ?? {};
    return this.customers && { lse: this.lse, power: sum(reductions), asks };
  }

  /** Where only a part of the response is taken, each customer gives that part of its own. */
  deliver({ interval, program }: Delivery): void {
    const reductions = this.responses.at(interval)?.reductions;
    if (!reductions || program === 0) return;
    const share = program / sum(reductions);
    const reading = readingAt(this.customers!, this.knowledge, interval);
    this.discomfort += share ** 2 * discomfortOf(reading, reductions) * this.knowledge.today.day.hours;
  }
}
