export { describeSeries, type SeriesDescription } from './describe.js';
export { parseInstants, type InstantOptions } from './instants.js';
export { createReader, type Numbers, type Reader } from './reader.js';
export type { Table, TableCell } from './table.js';
export { readText } from './text.js';
