import { payoff, type Hedge } from '../../market/contracts.js';
import { priceAt, soldIn, type Session } from '../session.js';

/** The contract with the quantity that it is settled on. */
export function asDelivered(session: Session, hedge: Hedge): Hedge {
  if (!hedge.asProduced) return hedge;
  const plant = session.market.indexOf.get(hedge.asProduced.outputOf)!;
  return { ...hedge, quantity: hedge.asProduced.share.map((share, i) => share * soldIn(session, plant, i)) };
}

/** The premium is always due. Where the index has no price, nothing else is. */
export function settleHedge({ ledger, market, day, energy }: Session, hedge: Hedge): void {
  const seller = market.indexOf.get(hedge.seller)!;
  const buyer = market.indexOf.get(hedge.buyer)!;
  const node = hedge.node === undefined ? market.nodeOf[seller] : market.nodes.indexOf(hedge.node);
  energy[hedge.index].forEach((index, i) => {
    const volume = hedge.quantity[i] * day.hours;
    ledger.pay('contracts', i, buyer, seller, `${hedge.type} premium`, hedge.premium[i] * volume);
    if (!index.traded || Number.isNaN(priceAt(index, node))) return;
    const perUnit = payoff(hedge.type, hedge.strike[i], priceAt(index, node));
    ledger.pay('contracts', i, seller, buyer, `${hedge.type} payout`, perUnit * volume);
  });
}
