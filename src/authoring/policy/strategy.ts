import type { FirmFacts } from '../../agents/firms/view.js';
import type { Curve } from '../../market/curve.js';
import type { Order, Strategy, View } from '../../market/strategy.js';
import { memberActionNames, orderOf } from './actions.js';
import type { Layout } from './layout.js';
import { observerOf } from './observations.js';
import { isSteered, roleOf } from './roles.js';

/** From an observation to an action that has been checked. `views` has each agent's first view. */
export type Act = (observation: number[], views: readonly View<unknown>[]) => Promise<readonly number[]>;

/** A firm's view as each of its agents would have had it. */
function memberViews({ agents }: Layout, view: View<unknown>): View<unknown>[] {
  const owned = (view.own as FirmFacts).agents;
  const ids = (list: readonly { id: string }[]): string => list.map(({ id }) => id).join(', ');
  if (owned.length !== agents.length || owned.some(({ kind }, i) => kind !== agents[i].kind)) {
    throw new Error(`its policy was made for a firm of ${ids(agents)}, which does not match ${ids(owned)}`);
  }
  return owned.map((own) => ({ ...view, ...own }));
}

/** The strategy of an agent or a firm that orders as a policy says. Any other order of theirs is truthful. */
export function policyStrategy(layout: Layout, isFirm: boolean, act: Act): Strategy<unknown, unknown> {
  let start = 0;
  const members = layout.agents.map((member) => ({
    role: roleOf(member.kind),
    observe: observerOf(layout, member),
    from: start,
    to: (start += memberActionNames(layout, member).length),
  }));
  const split = (view: View<unknown>): View<unknown>[] => (isFirm ? memberViews(layout, view) : [view]);
  const steers = ({ product }: View<unknown>): boolean => members.some(({ role }) => isSteered(role, product));
  let actions: (readonly number[])[] = [];

  /** Takes the agents' views by interval. */
  async function decide(views: readonly View<unknown>[][]): Promise<void> {
    const parts = members.map(({ observe }, i) => observe(views.map((all) => all[i])));
    const action = await act(parts.length === 1 ? parts[0] : parts.flat(), views[0]);
    actions = members.map(({ from, to }) => action.slice(from, to));
  }

  /** `make` gives the order of an agent that is steered in this auction. */
  function ordered(views: readonly View<unknown>[], make: (view: View<unknown>, i: number) => Curve): Order {
    const orders = views.map((view, i) => (isSteered(members[i].role, view.product) ? make(view, i) : undefined));
    if (!isFirm) return orders[0] ?? views[0].truthful;
    const byId = views.map((view, i) => [(view as unknown as { id: string }).id, orders[i]]);
    return Object.fromEntries(byId) as Order;
  }

  const chosen = (view: View<unknown>, i: number): Curve => orderOf(layout, members[i].role, actions[i], view);

  if (layout.step === 'interval') {
    return {
      order(view) {
        const views = split(view);
        const early = view.product === 'energy' && view.stage !== 'real-time';
        if (early || !steers(view)) return ordered(views, ({ truthful }) => (layout.dayAhead ? truthful : []));
        return decide([views]).then(() => ordered(views, chosen));
      },
    };
  }
  let decidedOn: number | undefined;
  return {
    steady: members.every(({ role }) => role.product === undefined),
    preview(views) {
      const [first] = views;
      // Reserve is ordered before energy, and only the ISO decides then.
      if (decidedOn === first.today.day.index || (first.product !== 'energy' && !steers(first))) return;
      decidedOn = first.today.day.index;
      return decide(views.map(split));
    },
    order: (view) => ordered(split(view), chosen),
  };
}
