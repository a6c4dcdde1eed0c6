export { importScenario } from './api/import.js';
export { init } from './api/init.js';
export { explain, replay } from './api/replay.js';
export { resume, run, validate, type RunOptions, type RunResult } from './api/run.js';
export { solve } from './api/solve.js';
export { InputError, RunError } from './errors.js';
export { pointsOf, type Curve, type Point } from './market/curve.js';
export type { Order, Strategy, View } from './market/strategy.js';
export type { Summary } from './run/summary.js';
