export { describeSeries, type SeriesDescription } from './describe.js';
export { parseInstants, type InstantOptions } from './times/instants.js';
export { createReader, type Numbers, type Reader } from './reader.js';
export { isErrorValue, type Table, type TableCell } from './tables/table.js';
export { readText } from './tables/text.js';
