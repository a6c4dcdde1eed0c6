// Runs before each test file. The files share their modules, so a hook in another module would serve only the first.
import { mkdirSync, rmSync } from 'node:fs';
import { afterAll } from 'vitest';
import { children, scratch } from './scratch.js';

mkdirSync(scratch, { recursive: true });

afterAll(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});
