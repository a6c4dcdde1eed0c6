import { createDraft, finishDraft, freeze } from 'immer';

export type Maybe<T> = T | Promise<T>;

/** Goes on at once where the value is already there: most strategies are not async, and promises cost time. */
export function andThen<T, U>(value: Maybe<T>, next: (value: T) => Maybe<U>): Maybe<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** A strategy's memory. All calls that answer one message share one immer draft. */
export class Mind {
  memory: object | undefined;

  constructor(memory: unknown) {
    if (memory !== undefined && (typeof memory !== 'object' || memory === null)) {
      throw new Error("a strategy's memory must be an object");
    }
    this.memory = memory && freeze(structuredClone(memory), true);
  }

  think<T>(work: (memory: unknown) => Maybe<T>): Maybe<T> {
    if (this.memory === undefined) return work(undefined);
    const draft = createDraft(this.memory);
    return andThen(work(draft), (result) => {
      this.memory = finishDraft(draft);
      return result;
    });
  }
}
