export { comparisonPage } from './comparison.js';
export { renderPage } from './page.js';
export { runPage } from './run/index.js';
export { solutionPage } from './solution.js';
export { readComparison, readSweep } from './stored.js';
export { sweepPage } from './sweep.js';
