import { parseTimes } from './time-text.js';

const NUMBER = /^(?:\/Date\()?(\d{9,19}(?:\.\d+)?)(?:[+-]\d{4})?(?:\)\/)?$/;
const COMPACT = /^((?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]))([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?$/;
const [EARLIEST, LATEST] = [Date.UTC(1980, 0), Date.UTC(2100, 0)];

/** Between those years, the size of a Unix time shows whether it counts seconds, or their thousandths, and so on. */
function unixText(text: string): string {
  const number = Number(NUMBER.exec(text)?.[1]);
  for (const time of [number * 1e3, number, number / 1e3, number / 1e6]) {
    if (time >= EARLIEST && time < LATEST) return new Date(Math.round(time)).toISOString();
  }
  return text;
}

/** A column's texts, with Unix times and numbers such as 2024013113 written as dates and times. */
export function spelledOut(texts: readonly string[]): readonly string[] {
  if (!NUMBER.test(texts.find((text) => /^[\d/]/.test(text)) ?? '')) return texts;
  // A Unix time of the 2030s may look like a date, but the next one then does not.
  if (texts.filter((text) => COMPACT.test(text)).length * 2 <= texts.filter(Boolean).length) return texts.map(unixText);
  return texts.map((text) => text.replace(COMPACT, (_, day, h, m = '00', s = '00') => `${day} ${h}:${m}:${s}`));
}

export const isMoment = (text: string): boolean => parseTimes(spelledOut([text])).dates[0] !== undefined;
