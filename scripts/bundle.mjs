// Joins the entry points with the libraries that every run needs. Loading those as hundreds of separate modules takes
// longer than simulating a month. The other files that tsc writes serve the types, the benchmarks and the scripts.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';

const JOINED = ['commander', 'immer', 'jstat', 'luxon', 'papaparse', 'rxjs', 'tslib', 'seedrandom', 'yaml', 'zod'];

rmSync('dist/chunks', { recursive: true, force: true });
await build({
  input: { index: 'src/index.ts', 'cli/main': 'src/cli/main.ts', 'experiment/thread': 'src/experiment/thread.ts' },
  platform: 'node',
  external: (id) => /^[@a-z]/.test(id) && !/^(src\/|[a-z]:)/.test(id) && !JOINED.includes(id.split('/')[0]),
  // The build for bundlers can be cut down to what is used.
  resolve: { alias: { rxjs: resolve('node_modules/rxjs/dist/esm/index.js') } },
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', comments: false },
});

const notices = JOINED.map((name) => {
  const file = readdirSync(`node_modules/${name}`).find((one) => /^licen[cs]e/i.test(one));
  const text = readFileSync(`node_modules/${name}/${file ?? 'README.md'}`, 'utf8');
  return `# ${name}\n\n${file ? text : text.slice(text.indexOf('LICENSE'))}`;
});
writeFileSync('dist/chunks/LICENSES.md', notices.join('\n\n'));
