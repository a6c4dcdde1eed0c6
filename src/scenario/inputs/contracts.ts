// The scenario's financial contracts: their checks, and their terms on each day.
import type { AgentConfig } from '../../agents/kit/kind.js';
import type { Calendar, Day } from '../../market/calendar.js';
import type { Hedge, HedgeConfig } from '../../market/contracts.js';
import { deliveredShare } from '../../market/settings/delivery.js';
import { Series } from '../../market/settings/quantity.js';
import type { Track } from '../../world/given.js';
import { inputError } from '../document/check.js';
import type { Source } from '../document/document.js';
import { nearest } from '../document/nearest.js';
import { describePath, type Path } from '../document/places.js';
import type { Settings } from '../schema.js';

const DAY = 86_400_000;

export function checkContracts({ contracts, market }: Settings, agents: readonly AgentConfig[], source: Source): void {
  const kinds = new Map(agents.map(({ id, kind }) => [id, kind]));
  for (const [i, { seller, buyer, quantity, index, from, until }] of contracts.entries()) {
    function refuse(path: Path, message: string): never {
      throw inputError(source, ['contracts', i, ...path], message);
    }
    const kindOf = (id: string, ...path: Path): string =>
      kinds.get(id) ?? refuse(path, `is "${id}", which is no agent. Did you mean "${nearest(id, [...kinds.keys()])}"?`);
    kindOf(seller, 'seller');
    kindOf(buyer, 'buyer');
    if (seller === buyer) refuse([], 'has the same agent on both sides');
    if (index === 'intermediate' && !market.intermediateEnergy)
      refuse(['index'], 'is a price that this market does not form. Set market.intermediateEnergy');
    if (from && until && until < from) refuse(['until'], `is ${until}, which is before its first day, ${from}`);
    if (quantity instanceof Series) continue;
    const kind = kindOf(quantity.outputOf, 'quantity', 'outputOf');
    if (kind !== 'generator')
      refuse(
        ['quantity', 'outputOf'],
        `is "${quantity.outputOf}", which is of the kind ${kind}. It must be a generator`,
      );
  }
}

/** The days of the run on which a contract holds. There may be none. */
function termOf({ from, until }: HedgeConfig, calendar: Calendar): Calendar & { readonly first: number } {
  const indexOf = (date: string): number => (Date.parse(date) - Date.parse(calendar.day(0).date)) / DAY;
  const first = from ? Math.max(0, indexOf(from)) : 0;
  const end = until ? Math.min(calendar.days, indexOf(until) + 1) : calendar.days;
  return { ...calendar, first, days: Math.max(0, end - first), day: (index) => calendar.day(first + index) };
}

/** Gives the contracts that hold on a day. `track` reads a series, which must cover the days of `term`. */
export async function loadContracts(
  contracts: readonly HedgeConfig[],
  source: Source,
  calendar: Calendar,
  track: (series: Series, path: Path, term: Calendar) => Promise<Track>,
  warn: (message: string) => void,
): Promise<(day: Day) => Hedge[]> {
  const loaded: ((day: Day) => Hedge[])[] = [];
  for (const [i, contract] of contracts.entries()) {
    const { type, seller, buyer, index, node, hours, quantity: given } = contract;
    const term = termOf(contract, calendar);
    const read = (series: Series, ...path: Path): Promise<Track> => track(series, ['contracts', i, ...path], term);
    const amount = await (given instanceof Series ? read(given, 'quantity') : read(given.share, 'quantity', 'share'));
    const [strike, premium] = [await read(contract.strike, 'strike'), await read(contract.premium, 'premium')];
    if (term.days === 0)
      warn(`${describePath(source.document, ['contracts', i], source.file)} holds on no day of the run`);
    loaded.push((day) => {
      if (day.index < term.first || day.index >= term.first + term.days) return [];
      const amounts = amount(day).map((value, t) => value * deliveredShare(hours, day, t));
      const hedge = { type, seller, buyer, quantity: amounts, strike: strike(day), premium: premium(day), index, node };
      if (given instanceof Series) return [hedge];
      // Only a run knows the plant's forecast and its output.
      return [{ ...hedge, quantity: amounts.map(() => 0), asProduced: { outputOf: given.outputOf, share: amounts } }];
    });
  }
  return (day) => loaded.flatMap((on) => on(day));
}
