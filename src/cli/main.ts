#!/usr/bin/env node
import { Console } from 'node:console';
import { Command } from 'commander';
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
import { optimiseLate } from './compiler.js';
import { endPlainly } from './failure.js';

optimiseLate();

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

await endPlainly(() => program.parseAsync());
