import type { PastDay } from '../../market/messages.js';
import type { Today } from '../../market/strategy.js';

/** An agent's private notes on the days whose results are still published, by date. */
export type DailyNotes<Entry> = Record<string, Entry>;

export function note<Entry>(notes: DailyNotes<Entry>, { day, history }: Today, entry: Entry): void {
  for (const date of Object.keys(notes)) if (!history.some((past) => past.date === date)) delete notes[date];
  notes[day.date] = entry;
}

/** The published days that it has notes on. */
export function noted<Entry>(notes: DailyNotes<Entry>, { history }: Today): [PastDay, Entry][] {
  return history.filter(({ date }) => date in notes).map((past) => [past, notes[past.date]]);
}
