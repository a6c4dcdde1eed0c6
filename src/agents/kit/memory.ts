import { createDraft, finishDraft, freeze, original, type Draft } from 'immer';

export type Maybe<T> = T | Promise<T>;

/** Goes on at once where the value is already there: most strategies are not async, and promises cost time. */
export function andThen<T, U>(value: Maybe<T>, next: (value: T) => Maybe<U>): Maybe<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** A strategy's memory. All calls that answer one message share one immer draft. */
export class StrategyMemory {
  value: object | undefined;

  constructor(memory: unknown) {
    if (memory !== undefined && (typeof memory !== 'object' || memory === null)) {
      throw new Error("a strategy's memory must be an object");
    }
    this.value = memory && freeze(structuredClone(memory), true);
  }

  change<T>(work: (memory: unknown) => Maybe<T>): Maybe<T> {
    if (this.value === undefined) return work(undefined);
    const draft = createDraft(this.value);
    return andThen(work(draft), (result) => {
      this.value = finishDraft(draft);
      return result;
    });
  }
}

/** A strategy's memory as it was before the present message. Long lists are far quicker to read here than in a draft. */
export function memoryBefore<Memory>(memory: Memory): Memory {
  return original(memory as Draft<Memory>) as Memory;
}
