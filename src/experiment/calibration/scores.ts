import { mean, sum } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';
import type { Fleet } from './fleet.js';
import type { Bids, Candidate, TradeTerms } from './parameters.js';
import type { Period } from './period.js';
import type { Trade } from './trade.js';
import { isAtCap, type Reading, type Trial } from './trial.js';

/** A change in a technology's energy is large beyond these shares of its own, and of all fitted plants'. */
const [LARGE_FOR_ITSELF, LARGE_FOR_ALL] = [0.2, 0.02];

/** A run, and what was run. */
export interface Outcome extends Candidate {
  /** With its trade, but not its bids, written in. */
  readonly scenario: Scenario;
  readonly trial: Trial;
}

export interface Fit {
  readonly period: Period;
  readonly fleet: Fleet;
  readonly trade?: Trade;
  readonly before: Outcome;
  /** The same as `before` if nothing did better than the scenario's own bids. */
  readonly after: Outcome;
  /** The best that was found before the later days' prices were seen. */
  readonly earlier?: Outcome;
}

/** Mean absolute errors of the day-ahead price. */
export interface Errors {
  readonly fitted: number;
  readonly heldOut: number;
  readonly all: number;
}

interface Negatives {
  readonly hours: number;
  /** Those in which the observed price was negative too. */
  readonly found: number;
  readonly meanPrice: number | null;
  readonly lowestPrice: number | null;
}

interface Change<Value> {
  readonly before: Value;
  readonly after: Value;
}

/** All figures are from whole runs, and of the intervals that have an observed price. */
export interface Scores extends Change<Errors> {
  readonly currency: string;
  /**
   * How a fit carries over: the mean absolute error on the last quarter of the observed days, of a fit to the days
   * before them. It takes 4 runs or more.
   */
  readonly later?: Change<number> & { readonly from: string; readonly days: number };
  /** The number of observed days in each part. Every fourth `heldOutUnit` is held out. */
  readonly days: { readonly fitted: number; readonly heldOut: number };
  readonly heldOutUnit: 'week' | 'day';
  readonly negativePrices: Change<Negatives> & { readonly observed: Negatives };
  /** Hours with the price at its cap, in which the observed one was not. */
  readonly shortHours: Change<number>;
  /** MWh sold day-ahead by each fitted technology. */
  readonly energy: Readonly<Record<string, Change<number>>>;
  /** The settings of the `plant` strategy, by technology. */
  readonly technologies: Readonly<Record<string, Bids>>;
  /** Where neighbours were added: their agent, the fitted terms, and its mean MW in each direction. */
  readonly trade?: TradeTerms & {
    readonly agent: string;
    /** The plant whose fuel and carbon prices it has. */
    readonly fuelOf?: string;
    readonly imports: number;
    readonly exports: number;
    /** Where flows are recorded: their mean net imports in MW, the same after the fit, and its mean absolute error. */
    readonly record?: { readonly netImports: number; readonly after: number; readonly error: number };
  };
}

type Days = Pick<ReadonlySet<number>, 'has'>;

/** NaN if nothing traded on those days. */
export function errorOn({ readings }: Trial, days?: Days): number {
  const errors = readings.flatMap(({ day, price, observed }) => (days?.has(day) === false ? [] : price - observed));
  return sum(errors.map(Math.abs)) / errors.length;
}

const stepHours = ({ scenario }: Outcome): number => scenario.settings.stepMinutes / 60;

function shortOf({ trial, scenario }: Outcome): Reading[] {
  return trial.readings.filter(({ price, observed }) => isAtCap(price, scenario) && !isAtCap(observed, scenario));
}

function shortageOf(outcome: Outcome): string | undefined {
  const short = shortOf(outcome);
  if (short.length === 0) return undefined;
  const hours = Number((short.length * stepHours(outcome)).toFixed(2));
  const { date } = outcome.scenario.calendar.day(short[0].day);
  return `short of supply: its price is at the cap for ${hours} ${hours === 1 ? 'hour' : 'hours'} in which the observed one is not, first on ${date}`;
}

export function shortageWarning(given: Outcome): string | undefined {
  const shortage = shortageOf(given);
  return (
    shortage &&
    `The scenario is ${shortage}. No bids can mend that. Check its capacities, its demand and its imports before trusting the fit.`
  );
}

export function shiftWarning(energy: Scores['energy']): string | undefined {
  const total = sum(Object.values(energy).map(({ before }) => before));
  const percent = (part: number): string => `${((100 * part) / total).toFixed(1)}%`;
  const shifts = Object.entries(energy).flatMap(([name, { before, after }]) =>
    total > 0 && Math.abs(after - before) > Math.max(LARGE_FOR_ITSELF * before, LARGE_FOR_ALL * total)
      ? `${name} from ${percent(before)} to ${percent(after)}`
      : [],
  );
  if (shifts.length === 0) return undefined;
  return `The fit shifts output: ${shifts.join(', ')} of what the fitted plants sold before. Prices say little of volumes, so check these against your own statistics.`;
}

/** What a reader of the figures should know, besides a shortage in the scenario as it was given. */
export function warningsOf({ before, after }: Fit, { later, energy }: Scores): string[] {
  const warnings: string[] = [];
  if (after === before) warnings.push("No bids were found that do better than the scenario's own, so those are kept.");
  else {
    const shortage = shortageOf(after);
    if (shortage) warnings.push(`The fitted scenario is ${shortage}.`);
    const shift = shiftWarning(energy);
    if (shift) warnings.push(shift);
    if (later && later.after > later.before) {
      warnings.push(
        `A fit to the days before ${later.from} does worse on the later ones than the scenario's own bids, so this fit may not carry over.`,
      );
    }
  }
  return warnings;
}

function negativesOf(outcome: Outcome, key: 'price' | 'observed'): Negatives {
  const negative = outcome.trial.readings.filter((reading) => reading[key] < 0);
  const prices = negative.map((reading) => reading[key]).sort((a, b) => a - b);
  return {
    hours: negative.length * stepHours(outcome),
    found: negative.filter(({ observed }) => observed < 0).length * stepHours(outcome),
    meanPrice: prices.length > 0 ? mean(prices) : null,
    lowestPrice: prices[0] ?? null,
  };
}

function tradeScores({ trade, after }: Fit): Scores['trade'] {
  if (!trade || !after.trade) return undefined;
  const { readings } = after.trial;
  const meanOf = (value: (reading: Reading) => number): number => mean(readings.map(value));
  const share = after.trade.responsiveShare ?? 0;
  const netImports = sum(trade.flows.map((flow) => (flow.key === 'capacity' ? flow.mean : -flow.mean)));
  const recorded = ({ ordered }: Reading): number => (ordered - share * netImports) / (1 - share);
  const net = ({ flowed, neighbours }: Reading): number => flowed + neighbours;
  const record = { netImports, after: meanOf(net), error: meanOf((one) => Math.abs(net(one) - recorded(one))) };
  return {
    agent: trade.id,
    ...(trade.model && { fuelOf: trade.model.id }),
    ...after.trade,
    imports: meanOf(({ neighbours }) => Math.max(0, neighbours)),
    exports: meanOf(({ neighbours }) => Math.max(0, -neighbours)),
    ...(trade.flows.length > 0 && { record }),
  };
}

export function scoresOf(fit: Fit): Scores {
  const { period, fleet, before, after, earlier } = fit;
  const { settings, calendar } = before.scenario;
  const change = <Value>(of: (outcome: Outcome) => Value): Change<Value> => ({ before: of(before), after: of(after) });
  const trade = tradeScores(fit);
  return {
    currency: settings.currency,
    ...(earlier && {
      later: {
        from: calendar.day([...period.later][0]).date,
        days: period.later.size,
        before: errorOn(before.trial, period.later),
        after: errorOn(earlier.trial, period.later),
      },
    }),
    days: { fitted: period.fitted.weights.size, heldOut: period.heldOut.size },
    heldOutUnit: period.unit,
    ...change(({ trial }) => ({
      fitted: errorOn(trial, period.fitted.weights),
      heldOut: errorOn(trial, period.heldOut),
      all: errorOn(trial),
    })),
    negativePrices: { observed: negativesOf(before, 'observed'), ...change((one) => negativesOf(one, 'price')) },
    shortHours: change((one) => shortOf(one).length * stepHours(one)),
    energy: Object.fromEntries(
      [...fleet.keys()].map((name, k) => [
        name,
        change((one) => sum(one.trial.readings.map(({ sold }) => sold[k])) * stepHours(one)),
      ]),
    ),
    technologies: Object.fromEntries(after.bids),
    ...(trade && { trade }),
  };
}
