// Joins the entry points with the libraries that every run needs. Loading those as hundreds of separate modules takes
// longer than simulating a month. The other files that tsc writes serve the types, the benchmarks and the scripts.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';

const JOINED = ['commander', 'immer', 'jstat', 'luxon', 'papaparse', 'rxjs', 'tslib', 'seedrandom', 'yaml', 'zod'];

// The Python wheel has a build of its own.
const dist = process.argv[2] ?? 'dist';

/** Whether a module is loaded, without a wait, by one of these. */
function isUnder(roots, id, modules, seen = new Set()) {
  seen.add(id);
  const { importers } = modules.getModuleInfo(id);
  return importers.some((one) => roots.includes(one) || (!seen.has(one) && isUnder(roots, one, modules, seen)));
}

// What a run needs is one file, and not sixty. The watchdog's thread must start without it.
const isInCore = (id, modules) =>
  isUnder([resolve('src/api/run.ts'), resolve('src/data/index.ts')], id, modules) &&
  !isUnder([resolve('src/authoring/time-out/watchdog.ts')], id, modules);

rmSync(`${dist}/chunks`, { recursive: true, force: true });
await build({
  input: {
    index: 'src/index.ts',
    'cli/main': 'src/cli/main.ts',
    'cli/server': 'src/cli/server/main.ts',
    'authoring/watchdog': 'src/authoring/time-out/watchdog.ts',
    'experiment/thread': 'src/experiment/thread.ts',
  },
  platform: 'node',
  external: (id) => /^[@a-z]/.test(id) && !/^(src\/|[a-z]:)/.test(id) && !JOINED.includes(id.split('/')[0]),
  // The build for bundlers can be cut down to what is used.
  resolve: { alias: { rxjs: resolve('node_modules/rxjs/dist/esm/index.js') } },
  output: {
    dir: dist,
    chunkFileNames: 'chunks/[name]-[hash].js',
    comments: false,
    codeSplitting: { groups: [{ debugName: 'core', name: (id, modules) => (isInCore(id, modules) ? 'core' : null) }] },
  },
});

// The script and style that every report.html holds. The licence goes along, since pages are passed on.
await build({
  input: 'src/report/browser/main.ts',
  output: {
    file: `${dist}/report/script.js`,
    format: 'iife',
    minify: true,
    postBanner: `/* This holds uPlot. ${readFileSync('node_modules/uplot/LICENSE', 'utf8')} */`,
  },
});
const styles = ['node_modules/uplot/dist/uPlot.min.css', 'src/report/browser/style.css'];
writeFileSync(`${dist}/report/style.css`, styles.map((file) => readFileSync(file, 'utf8')).join('\n'));

const notices = JOINED.map((name) => {
  const file = readdirSync(`node_modules/${name}`).find((one) => /^licen[cs]e/i.test(one));
  const text = readFileSync(`node_modules/${name}/${file ?? 'README.md'}`, 'utf8');
  return `# ${name}\n\n${file ? text : text.slice(text.indexOf('LICENSE'))}`;
});
writeFileSync(`${dist}/chunks/LICENSES.md`, notices.join('\n\n'));
