import type { PastDay } from '../../market/messages.js';
import type { Today } from '../../market/strategy.js';

/** An agent's private notes on the days whose results are still published, by date. */
export type Diary<Entry> = Record<string, Entry>;

export function note<Entry>(diary: Diary<Entry>, { day, history }: Today, entry: Entry): void {
  for (const date of Object.keys(diary)) if (!history.some((past) => past.date === date)) delete diary[date];
  diary[day.date] = entry;
}

/** The published days that it has notes on. */
export function noted<Entry>(diary: Diary<Entry>, { history }: Today): [PastDay, Entry][] {
  return history.filter(({ date }) => date in diary).map((past) => [past, diary[past.date]]);
}
