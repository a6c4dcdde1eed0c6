import type { DayResult } from '../../clearing/engine.js';
import type { Market, Outcome } from '../../clearing/session.js';
import type { Contract } from '../../market/contracts.js';
import type { TalkStage } from '../../market/messages.js';
import type { Entry } from '../log.js';

/** A payment that a message between agents brought about. */
export interface TalkPayment {
  readonly contract: Contract;
  readonly what: 'premium' | 'strike' | 'payment';
  readonly amount: number;
  /** The interval under which the ledger has it. */
  readonly interval: number;
  /** When the message was sent. */
  readonly sent: { readonly stage: TalkStage; readonly interval: number };
}

/** What the log, or failing that the tables, say of a day besides its ledger. */
export interface DayRecord extends Pick<DayResult, 'signed' | 'exercises' | 'reports'> {
  readonly outcomes: readonly Omit<Outcome, 'traded'>[];
  /** In the order made. */
  readonly talkPayments: readonly TalkPayment[];
}

/** Names an outcome within its day. */
export const keyOf = ({
  stage,
  product,
  interval,
}: Pick<Outcome, 'product' | 'interval'> & { stage: string }): string => `${stage} ${product} ${interval}`;

/** A day that an earlier release ran, with the folder's own numbers. */
export interface StoredDay {
  readonly result: DayResult;
  readonly market: Market;
  /** Empty without a log. */
  readonly entries: readonly Entry[];
}
