// Yesterday's full look-ahead has committed today once already. The thorough method starts from that, and so can only gain.
import type { Solution } from '../../../math/live-program.js';
import { unitsOf, type Posed, type Unit } from './plants.js';
import { fixings, roundQuickly, type Choices } from './round.js';

/** A plant's part of the draft. It is for the market's own commitment, and not for the ISO's later plans. */
export function draftFor({ problem: { draft, firm, market } }: Posed, { plant }: Unit): string {
  return (!firm && draft?.find(([id]) => id === market.ids[plant.agent])?.[1]) || '';
}

/** The commitment that keeps to the draft as far as that goes, if there is one. */
export function roundFromDraft(posed: Posed, choices: Choices): Solution | undefined {
  const { dispatch, problem } = posed;
  if (!problem.draft || problem.firm) return undefined;
  const { program } = dispatch;
  const { fix, release } = fixings(program);
  for (const unit of unitsOf(posed)) {
    const states = draftFor(posed, unit);
    unit.steps.slice(0, states.length).forEach(({ on }, t) => {
      if (program.lower[on] < program.upper[on]) fix([on], Number(states[t]));
    });
  }
  const relaxed = dispatch.attempt();
  const rounded = relaxed && roundQuickly(dispatch, choices, relaxed);
  release();
  return rounded;
}
