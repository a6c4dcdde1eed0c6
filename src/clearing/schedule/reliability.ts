// After the day-ahead market, the ISO plans how the load that it expects will really be served.
import { sum } from '../../math/statistics.js';
import { isCoupled, isSwitched, totalOf, type Period } from '../physics/resource.js';
import { fixedTo, intervalsOf, shedIn, TRACE, type Commitment, type Problem, type Step } from './problem.js';
import { clearInTurn, commitmentOf, onFrom, schedule } from './schedule.js';

/** What real time starts from. It runs on into tomorrow's first intervals where ramps call for that. */
export interface Plan {
  readonly periods: readonly Period[];
  readonly steps: readonly Step[];
  readonly commitment: Commitment;
}

/** MW of upward reserve that the steps take for energy. */
function reserveUsed(periods: readonly Period[], steps: readonly Step[]): number {
  const held = ({ holdings = [] }: Period | Step): number => totalOf(holdings.flat(), 'up');
  return sum(steps.map((step, t) => held(periods[t]) - held(step)));
}

/**
 * `forecast` has the true load and the plants' physical offers. Where the market cleared on just those, its `steps` are
 * given, and they stand unless another plan sheds less. Plants are added only to serve load or to keep the reserve.
 */
export function planForForecast(forecast: Problem, committed: Commitment, steps?: readonly Step[]): Plan {
  const problem = { ...forecast, firm: true };
  const periods = intervalsOf(problem.periods);
  const { resources, from } = problem;
  const shed = (some: readonly Step[]): number => shedIn(problem, some);
  let commitment = committed;
  let best = steps && [...steps, ...clearInTurn(problem, steps.at(-1)!.standings, periods.slice(steps.length))];
  if (!best || (resources.some(isCoupled) && shed(best) > TRACE)) {
    commitment = onFrom(problem, from, periods, committed);
    const planned = schedule({ ...problem, periods, choice: fixedTo(commitment) }).steps;
    if (!best || shed(planned) < shed(best) - TRACE) best = [...planned];
  }
  if (resources.some(isSwitched) && shed(best) + reserveUsed(periods, best) > TRACE) {
    const more = schedule({ ...problem, choice: (r, t) => (commitment[t][r] ? 'on' : 'free') }).steps;
    const [served, kept] = [shed(best) - shed(more), reserveUsed(periods, best) - reserveUsed(periods, more)];
    if (served > TRACE || (served > -TRACE && kept > TRACE)) best = [...more];
  }
  return { periods, steps: best, commitment: commitmentOf(best) };
}
