import { join } from 'node:path';
import type { Observable } from 'rxjs';
import type { Traffic } from '../clearing/bus.js';
import { RunError } from '../errors.js';
import { sameCurve, type Curve } from '../market/curve.js';
import type { Outbound } from '../market/messages.js';
import { hashOf, logFile, readPacked, RULES, type RunFolder } from './folder.js';

/** A line of the log, parsed. */
export type Entry = Readonly<Record<string, unknown>> & { readonly type: string; readonly from?: string };

/** A curve equal to that of the interval before is written as null. */
function withoutRepeats(curves: readonly Curve[]): (Curve | null)[] {
  return curves.map((curve, i) => (i > 0 && sameCurve(curve, curves[i - 1]) ? null : curve));
}

function withRepeats(curves: readonly (Curve | null)[]): Curve[] {
  let last: Curve = [];
  return curves.map((curve) => (last = curve ?? last));
}

/** Several times as fast as `Array.from`. */
function listOf(values: Float64Array): number[] {
  const list = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) list[i] = values[i];
  return list;
}

function encode(message: Traffic): object {
  if (message.from !== undefined) {
    if (message.type !== 'orders') return message;
    return {
      ...message,
      curves: withoutRepeats(message.curves),
      physical: message.physical && withoutRepeats(message.physical),
    };
  }
  // Under the log's checksum, so that a checkpoint alone cannot pass a day off as an earlier release's.
  if (message.type === 'day') return { ...message, rules: RULES };
  if (message.type !== 'cleared' && message.type !== 'statement') return message;
  const plain: Record<string, unknown> = { ...message };
  for (const key in plain) if (plain[key] instanceof Float64Array) plain[key] = listOf(plain[key]);
  return plain;
}

/** The message that an agent sent, from its line. */
export function decode(entry: Entry): Outbound {
  const { level, ...message } = entry;
  void level;
  if (message.type !== 'orders') return message as Outbound;
  const { curves, physical } = message as Record<string, (Curve | null)[] | undefined>;
  return {
    ...message,
    curves: withRepeats(curves!),
    ...(physical && { physical: withRepeats(physical) }),
  } as unknown as Outbound;
}

/** Writes all traffic as JSON lines, each with its line break. No clock or host goes in, so equal runs give equal logs. */
export async function logTraffic(traffic: Observable<Traffic>, write: (line: string) => void): Promise<void> {
  const { pino } = await import('pino');
  const logger = pino({ base: null, timestamp: false }, { write });
  traffic.subscribe((message) => logger.info(encode(message)));
}

/** One day's log. */
export interface DayLog {
  readonly path: string;
  readonly hash: string;
  readonly lines: readonly string[];
  readonly entries: readonly Entry[];
}

export function readLog(run: RunFolder, date: string): DayLog {
  const path = join(run.path, logFile(date));
  const text = readPacked(run.path, logFile(date));
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  const entries = lines.map((line, i) => {
    try {
      const entry = JSON.parse(line) as Entry;
      if (typeof entry.type === 'string') return entry;
    } catch {
      // Reported below, like a line that is not a message.
    }
    throw new RunError(`${path} is damaged: line ${i + 1} is not a message`);
  });
  return { path, hash: hashOf(text), lines, entries };
}
