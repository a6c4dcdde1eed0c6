import { LIMITS } from '../scenario/limits.js';
import { tooMuch } from './folder.js';

/** A day's text as UTF-8, in one buffer for all days: a new long string and buffer for each cost more than their writing. */
export class DayText {
  private bytes = Buffer.allocUnsafe(2 ** 14);
  private size = 0;

  /** It never throws, since the log calls it from a subscriber. */
  readonly add = (text: string): void => {
    if (this.size > LIMITS.dayBytes) return;
    const most = this.size + 3 * text.length;
    if (most > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes.subarray(0, this.size)], Math.ceil(1.5 * most));
    this.size += this.bytes.write(text, this.size);
  };

  /** Ends the day. The bytes hold until more text is added. */
  take(what: string): Buffer {
    const { size } = this;
    this.size = 0;
    if (size > LIMITS.dayBytes) throw tooMuch(what);
    return this.bytes.subarray(0, size);
  }
}
