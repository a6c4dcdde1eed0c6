#!/usr/bin/env node
import { Console } from 'node:console';
import { Command, CommanderError } from 'commander';
import { InputError, RunError } from '../errors.js';
import { diskFault } from '../record/disk.js';
import { packageInfo } from '../scenario/find.js';
import { register as audit } from './commands/stored/audit.js';
import { register as calibrate } from './commands/calibrate.js';
import { register as compare } from './commands/compare.js';
import { register as foresight } from './commands/stored/foresight.js';
import { register as diff } from './commands/stored/diff.js';
import { register as equilibrium } from './commands/equilibrium.js';
import { register as fork } from './commands/stored/fork.js';
import { register as importer } from './commands/import.js';
import { register as init } from './commands/init.js';
import { register as learned } from './commands/stored/learned.js';
import { register as replay } from './commands/stored/replay.js';
import { register as report } from './commands/stored/report.js';
import { register as risk } from './commands/risk.js';
import { register as run } from './commands/run.js';
import { register as series } from './commands/series.js';
import { register as solve } from './commands/solve.js';
import { register as sweep } from './commands/sweep.js';
import { note } from './output.js';

const { version, description } = packageInfo();
const program = new Command('powerpit').description(description).version(version).exitOverride();
for (const register of [
  run,
  init,
  replay,
  audit,
  report,
  fork,
  diff,
  compare,
  sweep,
  risk,
  equilibrium,
  learned,
  foresight,
  calibrate,
  solve,
  importer,
  series,
]) {
  register(program);
}

// What a user's strategy prints must not get into a command's result.
globalThis.console = new Console(process.stderr);

// A reader such as `head` may stop listening early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// Node ends in silence once nothing is left that could settle a promise.
function stranded(): void {
  note('Error: the run stopped because a strategy returned a promise that never settles.');
  process.exit(1);
}
process.once('beforeExit', stranded);

try {
  await program.parseAsync();
} catch (error) {
  const { path } = error as NodeJS.ErrnoException;
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError || error instanceof RunError) {
    note(`Error: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else if (diskFault(error)) {
    note(`Error: cannot use ${path ?? 'a file'}: ${diskFault(error)}`);
    process.exitCode = 1;
  } else throw error;
} finally {
  process.off('beforeExit', stranded);
}
