import { original, type Draft } from 'immer';

/** A strategy's memory as it was before the present message. Long lists are far quicker to read here than in a draft. */
export function recall<Memory>(memory: Memory): Memory {
  return original(memory as Draft<Memory>) as Memory;
}
