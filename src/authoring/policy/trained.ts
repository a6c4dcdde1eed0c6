import { InputError } from '../../errors.js';
import type { Strategy } from '../../market/strategy.js';
import { check } from '../../scenario/document/check.js';
import { sourceOf } from '../../scenario/document/document.js';
import { actionNames, checkAction } from './actions.js';
import { layoutSchema, type Layout } from './layout.js';
import { policyStrategy } from './strategy.js';

/** What a learner has made of an environment. It can be a strategy file's default export. */
export interface Policy {
  readonly layout: Layout;
  act(observation: number[]): ArrayLike<number> | Promise<ArrayLike<number>>;
}

export function checkLayout(given: unknown, where: string): Layout {
  return check(layoutSchema, sourceOf(given, `${where}: its layout`, '.'));
}

export function checkFit({ agents }: Layout, kinds: readonly string[], where: string): void {
  const [made, given] = [agents.map(({ kind }) => kind), kinds].map((list) => list.join(', '));
  if (made !== given) throw new InputError(`${where} was made for agents of the kinds [${made}], not for [${given}]`);
}

/** A policy as the strategy of an agent or a firm, which need not be the one that it was trained on. */
export function trainedStrategy(
  given: unknown,
  act: (observation: number[]) => unknown,
  where: string,
  kind?: string,
): Strategy<unknown, unknown> {
  const layout = checkLayout(given, where);
  if (kind !== 'firm') checkFit(layout, [kind ?? layout.agents[0].kind], where);
  const names = actionNames(layout);
  return policyStrategy(layout, kind === 'firm', async (observation) => checkAction(await act(observation), names));
}
