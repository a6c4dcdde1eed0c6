// Finds the blocks that give the most welfare, among selections in which none makes a loss.
import { addCurves, buy, cut, mapPowers, MUST_RUN_MARGIN, sell, type Curve } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';
import { isSwitched, type Period } from '../physics/resource.js';
import { WIDE } from '../schedule/commit.js';
import { optimize, type Optimum } from '../schedule/optimum.js';
import { fixedTo, intervalsOf, type Problem, type Step } from '../schedule/problem.js';
import { schedule, type Schedule } from '../schedule/schedule.js';
import type { Block } from '../session.js';
import { carve, type BlockOrders } from './carve.js';
import { hopeless } from './estimate.js';
import { acceptedIn, evenedOut, familyOf } from './family.js';
import { losing, withSavingPrices } from './prices.js';

/** For this many rounds a selection with a loss is only ruled out as a whole. Later its worst block is, for good. */
const CAREFUL_ROUNDS = 20;

/** With more plants to commit than this, each round takes as long as a whole day without blocks. */
const MANY_PLANTS = 20;

/** For this many rounds the quick search keeps the losers that dropping the others might save. */
const GUESSING_ROUNDS = 2;

type Found = Omit<BlockSchedule, 'asked'>;

export interface BlockSchedule extends Schedule {
  /** The orders as they were asked: a seller's accepted blocks at their prices, and then the rest. */
  readonly asked: readonly Period[];
  readonly accepted: readonly Block[];
}

/** The periods with each of the blocks' MW joined to its agent's order. */
function joined(
  rest: readonly Period[],
  blocks: readonly Block[],
  join: (order: Curve, power: number, block: Block) => Curve,
): Period[] {
  return rest.map((period, t) => {
    const curves = period.curves.slice();
    for (const block of blocks)
      if (block.powers[t]) curves[block.agent] = join(curves[block.agent], block.powers[t], block);
    return { ...period, curves };
  });
}

/** An interval's award falls short of a block where a ramp, a line or the market's depth is in its way. */
function isDelivered(block: Block, steps: readonly Step[], accepted: readonly Block[]): boolean {
  const own = accepted.filter(({ agent }) => agent === block.agent);
  return block.powers.every((power, t) => {
    const due = sum(own.map(({ powers }) => powers[t]));
    return power === 0 || Math.sign(power) * (steps[t].powers[block.agent] - due) >= -1e-6;
  });
}

/** Clears the day with some blocks taken at any price. Those that `fail` are not delivered or make a loss, the worst first. */
function tryOut(given: Problem, accepted: readonly Block[]): { steps: readonly Step[]; fail: readonly Block[] } {
  const { priceFloor, priceCap } = given.market.rules;
  const periods = joined(intervalsOf(given.periods), accepted, (order, power) =>
    addCurves(order, power > 0 ? sell(power, priceFloor - MUST_RUN_MARGIN) : buy(-power, priceCap)),
  );
  const problem = { ...given, periods };
  const { steps } = schedule(problem);
  const undelivered = accepted.filter((block) => !isDelivered(block, steps, accepted));
  if (undelivered.length > 0) return { steps, fail: undelivered };
  const priced = withSavingPrices(problem, accepted, steps);
  return { steps: priced, fail: losing(problem, accepted, priced) };
}

function asAsked(rest: readonly Period[], accepted: readonly Block[]): Period[] {
  return joined(rest, accepted, (order, power, { price }) =>
    power < 0 ? order : [...sell(power, price), ...mapPowers(cut(order, 0, Infinity), (at) => at + power)],
  );
}

/** Tries the selections in the order of their welfare. */
function searchWithCare(problem: Problem, offered: readonly Block[]): Found {
  let blocks = offered;
  let ruledOut: (readonly Block[])[] = [];
  for (let round = 1; ; round++) {
    const { selection, on, gap } = optimize({ ...problem, blocks, ruledOut })!;
    const shared = evenedOut(problem, blocks, selection);
    const accepted = acceptedIn(shared);
    const { steps, fail } = tryOut({ ...problem, choice: fixedTo(on) }, accepted);
    if (fail.length === 0) return { steps, gap, accepted };
    ruledOut.push([...selection.keys()]);
    if (round <= CAREFUL_ROUNDS) continue;
    const dropped = familyOf([...shared.keys()][accepted.indexOf(fail[0])], blocks);
    blocks = blocks.filter((block) => !dropped.includes(block));
    ruledOut = ruledOut.filter((some) => !some.some((block) => dropped.includes(block)));
  }
}

/** Drops blocks that lose at the program's own prices, several at a time, and clears the day only once none does. */
function searchQuickly(problem: Problem, offered: readonly Block[]): Found {
  const spilling = { prices: [problem.market.rules.priceFloor] };
  let blocks = offered;
  let rough = true;
  for (let round = 1; ; round++) {
    const { selection, on, gap, prices }: Optimum = optimize({
      ...problem,
      blocks,
      rough: rough && blocks.length > 0,
    })!;
    const shared = evenedOut(problem, blocks, selection);
    const accepted = acceptedIn(shared);
    const found = prices.map((some) => some ?? spilling);
    let fail: readonly Block[] = losing(problem, accepted, found);
    // Only a commitment that may stand is worth improving.
    if (rough && blocks.length > 0 && fail.length === 0 && gap > WIDE) {
      rough = false;
      continue;
    }
    rough = true;
    let unlikely: readonly Block[] = [];
    if (fail.length === 0) {
      const tried = tryOut({ ...problem, choice: fixedTo(on) }, accepted);
      if (tried.fail.length === 0) return { steps: tried.steps, gap, accepted };
      ({ fail } = tried);
    } else {
      const guess = hopeless(problem, accepted, found);
      if (round <= GUESSING_ROUNDS) fail = [...fail.slice(0, fail.length / 2), ...guess.dropped];
      // They would only take the place of those that go.
      unlikely = losing(problem, blocks, guess.prices).filter((block) => !shared.has(block));
    }
    const failed = [...shared.keys()].filter((_, b) => fail.includes(accepted[b]));
    const dropped = [...failed, ...unlikely].flatMap((block) => familyOf(block, blocks));
    blocks = blocks.filter((block) => !dropped.includes(block));
  }
}

export function scheduleWithBlocks(problem: Problem, orders: BlockOrders): BlockSchedule {
  const carved = orders.some((own) => own?.length) ? carve(problem.periods, orders) : undefined;
  if (!carved?.blocks.length) return { ...schedule(problem), asked: problem.periods, accepted: [] };
  const { rest, blocks } = carved;
  const { market, resources } = problem;
  const large = market.rules.commitment?.method === 'quick' && resources.filter(isSwitched).length > MANY_PLANTS;
  const found = (large ? searchQuickly : searchWithCare)({ ...problem, periods: rest }, blocks);
  return { ...found, asked: asAsked(rest, found.accepted) };
}
