import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const all = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.mjs') && file !== 'main.mjs')
  .map((file) => file.slice(0, -4));

for (const name of process.argv.length > 2 ? process.argv.slice(2) : all) {
  console.log(`\n${name}`);
  if (!all.includes(name)) console.error(`There is no such benchmark. Choose from ${all.join(', ')}.`);
  else if (spawnSync(process.execPath, [join(import.meta.dirname, `${name}.mjs`)], { stdio: 'inherit' }).status === 0)
    continue;
  process.exitCode = 1;
}
