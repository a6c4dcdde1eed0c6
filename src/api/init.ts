import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { claimFolder } from '../record/disk.js';
import { PACKAGE_ROOT } from '../scenario/find.js';

const SCHEMA = 'scenario.schema.json';

/** Writes a commented starter scenario and strategy into a new or empty folder, with the schema for editors. */
export function init(folder: string): { readonly folder: string; readonly files: readonly string[] } {
  claimFolder(folder);
  cpSync(join(PACKAGE_ROOT, 'runs', 'starter'), folder, { recursive: true });
  cpSync(join(PACKAGE_ROOT, SCHEMA), join(folder, SCHEMA));
  const scenario = join(folder, 'scenario.yaml');
  writeFileSync(scenario, `# yaml-language-server: $schema=./${SCHEMA}\n${readFileSync(scenario, 'utf8')}`);
  return { folder, files: readdirSync(folder) };
}
