#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { InputError, RunError } from '../errors.js';
import { diskFault } from '../run/disk.js';
import { PACKAGE_ROOT } from '../scenario/find.js';
import { register as importer } from './commands/import.js';
import { register as init } from './commands/init.js';
import { register as replay } from './commands/replay.js';
import { register as run } from './commands/run.js';
import { register as series } from './commands/series.js';
import { register as solve } from './commands/solve.js';
import { note } from './output.js';

const { version, description } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as Record<
  string,
  string
>;
const program = new Command('powerpit').description(description).version(version).exitOverride();
for (const register of [run, init, replay, solve, importer, series]) {
  register(program);
}

// A reader such as `head` may stop listening early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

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
}
