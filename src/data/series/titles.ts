import { datesIn, type DateText } from '../times/time-text.js';
import { wordsOf, zonesIn, type NamedZone } from '../times/zone-names.js';

/** Words for when a file or a row was made, not what it is about. */
export const BOOKKEEPING =
  /\b(publi|creat|updat|modif|issu|evaluat|retriev|(last)?changed|exported|generated|printed|download|run ?date|offer ?date|emisi|emiss|erstellt|stand\b|as of\b)/;

const isAboutData = (text: string): boolean => !BOOKKEEPING.test(wordsOf(text));

/** In running text, "est" and "West" are words. A zone straight after a time of day is only that time's. */
function zonesInTitle(title: string): NamedZone[] {
  const text = title.replace(/\d:\d\d(:\d\d)? ?([AP]M )?\(?[A-Z]{3,4}\b/g, ' ');
  return zonesIn(text.replace(/\b([Ee]st|[Ww]e[st]+|[Cc]es?t|[Ee]et)\b(?!\/)/g, ' '));
}

/** A label and a number, such as "Time Zone: -7" or "utc_offset_seconds: 3600". */
export function numberedZone(text: string): NamedZone[] {
  const [, label, number] =
    /^#? ?((?:time ?zone|utc[ _]offset)(?:[ _]seconds)?):? ([+-]?\d+(?:\.\d+)?)$/i.exec(text) ?? [];
  const minutes = Number(number) * (/seconds/i.test(label) ? 1 / 60 : 60);
  if (!(Math.abs(minutes) <= 14 * 60)) return [];
  return zonesIn(`UTC${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`);
}

/** The zones that the titles give for the times under a header. */
export function zonesInTitles(titles: readonly string[], header: string): NamedZone[] {
  const name = header.replace(/[^\p{L}\d]/gu, '.');
  const about = new RegExp(`(?<![\\p{L}_]|local )${name}["']?(?: in | is |: ?| ?\\()([^,;]{1,60})`, 'iu');
  const own = header
    ? titles.filter(isAboutData).flatMap((title) => zonesInTitle(about.exec(title)?.[1] ?? '').slice(0, 1))
    : [];
  const general = (title: string): NamedZone[] => {
    const isLocal = /\blo[ck]al/.test(wordsOf(`${title} ${header}`));
    const isOfTimes = /time|hour|zone|zeit|heure|hora|stamp|date|interval|^\W*[A-Z]{3,4}\W*$/.test(
      title.length < 7 ? title : title.toLowerCase(),
    );
    if (!isOfTimes || !isAboutData(title)) return [];
    return zonesInTitle(title)
      .filter(({ zone }) => !(isLocal && zone === 'UTC'))
      .slice(0, 1);
  };
  const all = [own, titles.flatMap(numberedZone)].find((found) => found.length > 0) ?? titles.flatMap(general);
  return [...new Map(all.map((named) => [named.zone, named])).values()];
}

/** The title which says that times end their intervals. "Period ending 31 May" does not. */
export function endingTitle(titles: readonly string[]): string | undefined {
  const pattern =
    /\b(hours?|intervals?|periods?) ending\b(?! (\d|on\b|\w+ \d))|\b(time ?stamps?|times?)\b.* end of (the |each |an? |its |their )?(\w+ )?(interval|hour|period)/;
  return titles.find((title) => pattern.test(wordsOf(title)));
}

/** The dates in the titles, but for those on which the file was made. */
export function datesInTitles(titles: readonly string[]): DateText[] {
  const dates = titles.filter(isAboutData).flatMap(datesIn);
  return [...new Map(dates.map((date) => [date['day-first'] || date['month-first'], date])).values()];
}
