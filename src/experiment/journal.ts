import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { claimFolder, lockFolder, refuseLinks } from '../record/disk.js';
import { FORMAT, refuseNewerFormat } from '../scenario/limits.js';
import type { Measures } from './trial.js';

const JOURNAL = 'journal.jsonl';

interface Heading {
  readonly format: number;
  /** A hash of all that decides the results. */
  readonly fingerprint: string;
  readonly id: string;
}

/** The finished runs of an experiment, a line each, so that it can go on after any interruption. */
export interface Journal {
  /** Tells this experiment's jobs from others' in a queue. */
  readonly id: string;
  /** By the run's place in the experiment. */
  readonly done: ReadonlyMap<number, Measures>;
  add(index: number, measures: Measures): void;
  close(): void;
}

/** Its whole lines. One that a kill or a full disk cut short does not count. */
function readJournal(path: string): { lines: unknown[]; bytes: number } {
  const content = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  const lines: unknown[] = [];
  let bytes = 0;
  for (let end = content.indexOf(10); end >= 0; end = content.indexOf(10, bytes)) {
    try {
      const line = JSON.parse(content.toString('utf8', bytes, end)) as Partial<Heading & Measures>;
      if (typeof (lines.length === 0 ? line.fingerprint : line.digest) !== 'string') break;
      lines.push(line);
    } catch {
      break;
    }
    bytes = end + 1;
  }
  if (content.includes(10, bytes)) {
    throw new InputError(`${path} is damaged at line ${lines.length + 1}. Delete that line, or choose another folder`);
  }
  return { lines, bytes };
}

/** Takes a new or empty folder, or one that holds the start of the very same experiment. */
export function openJournal(folder: string, fingerprint: string): Journal {
  const path = join(folder, JOURNAL);
  if (!existsSync(path)) claimFolder(folder);
  refuseLinks(folder);
  const append = (line: object): void => appendFileSync(path, `${JSON.stringify(line)}\n`);
  // Made before the lock, so that a folder with anything in it has a journal.
  appendFileSync(path, '');
  const close = lockFolder(folder);
  try {
    const { lines, bytes } = readJournal(path);
    const heading = (lines[0] as Heading | undefined) ?? { format: FORMAT, fingerprint, id: randomUUID() };
    refuseNewerFormat(heading, path);
    if (heading.fingerprint !== fingerprint) {
      throw new InputError(
        `${folder} holds another experiment, and is never overwritten: the settings, seeds, data, code or version differ. Choose a new or empty folder`,
      );
    }
    truncateSync(path, bytes);
    if (lines.length === 0) append(heading);
    const entries = lines.slice(1) as (Measures & { run: number })[];
    const done = new Map<number, Measures>(entries.map(({ run, ...measures }) => [run, measures]));
    return {
      id: heading.id,
      done,
      add(run, measures) {
        append({ run, ...measures });
        done.set(run, measures);
      },
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
