// How fast the environments step from Python. python/learning.py, which needs PyTorch and ASSUME, is run by hand.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from './support/measure.mjs';

const words = [join(root, 'scripts/python.mjs'), join(root, 'bench/python/speed.py')];
process.exitCode = spawnSync(process.execPath, words, { stdio: 'inherit' }).status ?? 1;
