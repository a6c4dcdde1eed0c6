// A loop in a strategy's file never lets its own thread see a timer. So each call is marked in shared memory, and
// another thread keeps the time.
import type { MessagePort } from 'node:worker_threads';

/** The low bits of a strategy's cell. The others count its calls. */
export const [IDLE, RUNNING, AWAITED] = [0, 1, 2];
export const stateOf = (mark: number): number => mark & 3;

/** Time is counted in ticks, so that a machine's sleep or Ctrl-Z does not use it up. */
export const TICK_MS = 100;

/** How long a call may take once the user has asked to stop. */
export const HURRIED_MS = 2000;

export interface Watched {
  readonly id: number;
  readonly cell: Int32Array;
  readonly seconds: number;
  /** Such as `Agent "gas"`. */
  readonly who: string;
  readonly file: string;
}

/** A strategy that has been loaded, or the id of one that is done with. */
export type Notice = Watched | number;

export interface Overdue {
  readonly id: number;
  readonly message: string;
  /** Whether the same call is still under way. */
  goesOn(): boolean;
}

interface Clock extends Watched {
  mark: number;
  waited: number;
}

/** Code that goes on after an `await` is not marked, so any strategy that is waited for could be the one in a loop. */
function describe({ who, file, seconds, waited }: Clock, others: readonly Clock[]): string {
  const names = [...new Set(others.map((one) => one.who))].filter((name) => name !== who);
  const also =
    names.length > 0 ? `. Also waited for: ${names.slice(0, 5).join(', ')}${names.length > 5 ? ', …' : ''}` : '';
  if (waited < 1000 * seconds) return `${who} was stopped while its strategy ${file} gave no answer${also}`;
  return `${who} timed out: its strategy ${file} gave no answer in ${seconds} s. Look for an endless loop; if it needs longer, raise its timeout${also}`;
}

/** Keeps the time of the strategies that a port tells of, until that is closed. */
export function keepTime(port: MessagePort, onOverdue: (overdue: Overdue) => void, hurry?: Int32Array): void {
  const clocks = new Map<number, Clock>();
  let timer: NodeJS.Timeout | undefined;

  function tick(): void {
    const busy: Clock[] = [];
    for (const clock of clocks.values()) {
      const mark = Atomics.load(clock.cell, 0);
      if (mark !== clock.mark) Object.assign(clock, { mark, waited: -TICK_MS });
      if (stateOf(mark) !== IDLE) busy.push(clock);
    }
    // While one has the thread, the others cannot answer.
    const running = busy.filter(({ mark }) => stateOf(mark) === RUNNING);
    const suspects = running.length > 0 ? running : busy;
    const most = hurry && Atomics.load(hurry, 0) ? HURRIED_MS : Infinity;
    for (const clock of suspects) clock.waited += TICK_MS;
    const late = suspects.find(({ waited, seconds }) => waited >= Math.min(most, 1000 * seconds));
    if (!late) return;
    const { id, cell, mark } = late;
    const message = describe(late, suspects);
    for (const clock of suspects) clock.waited = 0;
    onOverdue({ id, message, goesOn: () => Atomics.load(cell, 0) === mark });
  }

  port.on('message', (notice: Notice) => {
    if (typeof notice === 'number') clocks.delete(notice);
    else clocks.set(notice.id, { ...notice, mark: IDLE, waited: 0 });
    if (clocks.size > 0) timer ??= setInterval(tick, TICK_MS);
    else timer = void clearInterval(timer);
  });
  port.on('close', () => clearInterval(timer));
}
