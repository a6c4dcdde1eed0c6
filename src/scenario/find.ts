import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../errors.js';

/** The folder of package.json. This code lies two folders down, whether in `src`, in `dist` or in a bundled chunk. */
export const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function packageInfo(): Readonly<Record<'version' | 'description', string>> {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as ReturnType<typeof packageInfo>;
}

const EXAMPLES = join(PACKAGE_ROOT, 'runs');

function within(folder: string, stem: string): string | undefined {
  return ['yaml', 'yml', 'json'].map((ending) => join(folder, `${stem}.${ending}`)).find((path) => existsSync(path));
}

/** The file meant by a path, by a folder that holds `STEM.yaml`, or by a shipped example's name. */
export function findFile(given: string, stem: 'scenario' | 'model'): string {
  if (existsSync(given) && !statSync(given).isDirectory()) return given;
  const examples = readdirSync(EXAMPLES).filter((name) => within(join(EXAMPLES, name), stem));
  const found = within(given, stem) ?? (examples.includes(given) ? within(join(EXAMPLES, given), stem) : undefined);
  if (found) return found;
  const [other, command] = stem === 'model' ? ['scenario', 'run'] : ['model', 'solve'];
  if (within(given, other) ?? within(join(EXAMPLES, given), other)) {
    throw new InputError(`${given} is a ${other}, not a ${stem}. Use powerpit ${command} ${given}`);
  }
  const fault = existsSync(given) ? `the folder has no ${stem}.yaml` : 'there is no such file or folder';
  throw new InputError(`${given}: ${fault}. The shipped examples are ${examples.join(', ')}`);
}
