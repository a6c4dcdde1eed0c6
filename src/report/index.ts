export { comparisonPage } from './comparison.js';
export { diffPage } from './diff/index.js';
export { equilibriumPage } from './equilibrium.js';
export { renderPage } from './page.js';
export { riskPage } from './risk/index.js';
export { runPage } from './run/index.js';
export { solutionPage } from './solution.js';
export { readComparison, readRisk, readSweep } from './stored.js';
export { sweepPage } from './sweep.js';
