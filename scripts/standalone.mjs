// Writes the engine into a folder in which it runs with nothing but Node.js, as the Python wheel holds it.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

const target = resolve(process.argv[2]);
const UNUSED = /^(out|node_modules|tests?|docs|examples|benchmarks?|\..*|__pycache__)$|\.(map|d\.[cm]?ts)$/;
const copy = (path) =>
  cpSync(path, join(target, path), {
    recursive: true,
    dereference: true,
    filter: (inner) => inner === path || !UNUSED.test(basename(inner)),
  });
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

execFileSync(process.execPath, ['scripts/bundle.mjs', join(target, 'dist')], { stdio: 'inherit' });
for (const path of ['package.json', 'LICENSE', 'scenario.schema.json', 'runs']) copy(path);

// The libraries that the bundle leaves out, and those that they need. Optional ones are native code, and are not taken.
const joined = readFileSync(join(target, 'dist/chunks/LICENSES.md'), 'utf8');
const { dependencies, peerDependencies } = manifestOf('.');
const apart = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !joined.includes(`# ${name}\n\n`));
const folders = new Set(apart.filter((name) => name !== 'uplot').map((name) => join('node_modules', name)));
for (const folder of folders) {
  copy(folder);
  for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) {
    let holder = folder;
    while (holder !== '.' && !existsSync(join(holder, 'node_modules', name))) holder = join(holder, '..');
    folders.add(join(holder, 'node_modules', name));
  }
}
