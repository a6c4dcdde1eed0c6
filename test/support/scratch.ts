import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What a test file may leave behind: files in this folder, and these processes. ./setup.ts clears both. */
export const scratch = mkdtempSync(join(tmpdir(), 'powerpit-test-'));
export const children = [];
