import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { claimFolder } from '../run/disk.js';
import { PACKAGE_ROOT } from '../scenario/find.js';

/** Writes a commented starter scenario and strategy into a new or empty folder. */
export function init(folder: string): { readonly folder: string; readonly files: readonly string[] } {
  claimFolder(folder);
  cpSync(join(PACKAGE_ROOT, 'runs', 'starter'), folder, { recursive: true });
  return { folder, files: readdirSync(folder) };
}
