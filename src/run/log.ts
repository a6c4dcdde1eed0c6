import type { Observable } from 'rxjs';
import type { Traffic } from '../clearing/bus.js';
import { sameCurve, type Curve } from '../market/curve.js';
import type { Outbound } from '../market/messages.js';

/** A line of the log, parsed. */
export type Entry = Readonly<Record<string, unknown>> & { readonly type: string; readonly from?: string };

function encode(message: Traffic): object {
  if (message.from !== undefined) {
    if (message.type !== 'orders') return message;
    // An order equal to that of the interval before is written as null.
    return {
      ...message,
      curves: message.curves.map((curve, i, all) => (i > 0 && sameCurve(curve, all[i - 1]) ? null : curve)),
    };
  }
  if (message.type !== 'cleared' && message.type !== 'statement') return message;
  return Object.fromEntries(
    Object.entries(message).map(([key, value]) => [key, value instanceof Float64Array ? Array.from(value) : value]),
  );
}

/** The message that an agent sent, from its line. */
export function decode(entry: Entry): Outbound {
  const { level, ...message } = entry;
  void level;
  if (message.type !== 'orders') return message as Outbound;
  let last: Curve = [];
  return {
    ...message,
    curves: (message.curves as (Curve | null)[]).map((curve) => (last = curve ?? last)),
  } as unknown as Outbound;
}

/** Writes all traffic as JSON lines, each with its line break. No clock or host goes in, so equal runs give equal logs. */
export async function logTraffic(traffic: Observable<Traffic>, write: (line: string) => void): Promise<void> {
  const { pino } = await import('pino');
  const logger = pino({ base: null, timestamp: false }, { write });
  traffic.subscribe((message) => logger.info(encode(message)));
}
