import { CommanderError } from 'commander';
import { failAwaited } from '../authoring/time-out/watch.js';
import { InputError, messageOf, RunError } from '../errors.js';
import { diskFault } from '../record/disk.js';
import { note } from './output.js';

/** Long enough for the programs of strategies to end by themselves. */
const LINGER_MS = 2500;

function causeOf(error: unknown): string {
  if (error instanceof InputError || error instanceof RunError) return error.message;
  const fault = error instanceof Error && diskFault(error);
  if (fault) {
    const { path, dest } = error as NodeJS.ErrnoException & { dest?: string };
    return `cannot use ${dest ?? path ?? 'a file'}: ${fault}`;
  }
  return `${messageOf(error)}\nThis was not foreseen. Set POWERPIT_DEBUG=1 to see where it arose.`;
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) return void (process.exitCode ||= error.exitCode === 0 ? 0 : 2);
  note(`Error: ${causeOf(error)}`);
  if (process.env.POWERPIT_DEBUG) console.error(error);
  process.exitCode = error instanceof InputError ? 2 : 1;
  // A strategy that failed may have left a timer or a connection, which would keep the process for ever.
  process.stdout.write('', () => setTimeout(() => process.exit(), LINGER_MS).unref());
}

/** Node ends in silence once nothing is left that could settle a promise. */
function stranded(): void {
  if (failAwaited()) return void setImmediate(() => {});
  note('Error: the run stopped because a strategy returned a promise that never settles.');
  process.exit(1);
}

/** Runs a command so that whatever goes wrong ends in a message and an exit status, never in a stack trace. */
export async function endPlainly(command: () => Promise<unknown>): Promise<void> {
  let unwritable = false;
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop listening early.
    if (error.code === 'EPIPE' || unwritable) return;
    unwritable = true;
    note(`Error: cannot write to standard output: ${diskFault(error) ?? error.message}`);
    process.exitCode ||= 1;
  });
  // There is nowhere left to say so, and the results do not depend on it.
  process.stderr.on('error', () => {});
  // Such as from a timer that a strategy has set.
  process.on('uncaughtException', (error) => {
    fail(error);
    process.exit();
  });
  process.on('beforeExit', stranded);
  await command().catch(fail);
  process.off('beforeExit', stranded);
}
