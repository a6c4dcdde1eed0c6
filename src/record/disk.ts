import {
  closeSync,
  openSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError, RunError } from '../errors.js';

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'a file has reached the largest size allowed',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOTDIR: 'part of the path is a file, not a folder',
  EEXIST: 'part of the path is a file, not a folder',
  EISDIR: 'a folder stands where a file must go',
};

/** Says in plain words why a write failed, or gives undefined for an error of another sort. */
export function diskFault(error: unknown): string | undefined {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  return syscall === undefined ? undefined : (CAUSES[code ?? ''] ?? message);
}

/** Never opens what is already there, which could be a link. */
function createAnew(path: string): number {
  try {
    return openSync(path, 'wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    rmSync(path, { recursive: true });
    return openSync(path, 'wx');
  }
}

/** A reader sees the whole file or none of it. */
export function writeWhole(path: string, data: string | Uint8Array | Iterable<Uint8Array>): void {
  const part = `${path}.part`;
  const file = createAnew(part);
  try {
    for (const piece of typeof data === 'string' || data instanceof Uint8Array ? [data] : data)
      writeFileSync(file, piece);
  } catch (error) {
    rmSync(part, { force: true });
    throw error;
  } finally {
    closeSync(file);
  }
  renameSync(part, path);
}

/** A user may keep these beside a run's files, and no command looks into them. */
const NOT_OURS = /^(\.|node_modules$)/;

/** Results may come from someone else. Through a link a command would read or write elsewhere, and a pipe never ends. */
export function refuseLinks(folder: string): void {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return;
  const folders = [folder];
  for (const parent of folders) {
    for (const entry of readdirSync(parent, { withFileTypes: true })) {
      if (entry.isFile() || (parent === folder && NOT_OURS.test(entry.name))) continue;
      const path = join(parent, entry.name);
      if (entry.isDirectory()) folders.push(path);
      else if (!entry.isSymbolicLink()) throw new InputError(`${path} is a pipe or a device. Delete it`);
      else {
        throw new InputError(
          `${path} is a link, which could lead out of ${folder}. Delete it, or put a copy of the file in its place`,
        );
      }
    }
  }
}

export function refuseFilled(folder: string): void {
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0)) {
    const unfinished = existsSync(join(folder, 'run.json')) && !existsSync(join(folder, 'report.html'));
    const other = unfinished ? `, or finish its run with powerpit resume ${folder}` : '';
    throw new InputError(
      `${folder} already has something in it, and is never overwritten. Choose a new or empty folder${other}`,
    );
  }
}

/** Makes a folder for results, unless it already has something in it. */
export function claimFolder(folder: string): void {
  try {
    refuseFilled(folder);
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new InputError(`Cannot write to ${folder}: ${fault}. Choose another folder`) : error;
  }
}

/** A new folder's path under runs/out in the working folder. */
export function defaultFolder(name: string): string {
  const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  const stem = join('runs', 'out', `${name.replace(/[^\p{L}\p{N}_-]+/gu, '-').slice(0, 60)}-${stamp}`);
  let folder = stem;
  for (let n = 2; existsSync(folder); n++) folder = `${stem}-${n}`;
  return folder;
}

/** What tells one life of a process id from the next, where the system says. Undefined once the process has ended. */
function lifeOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
    if (!existsSync('/proc/self/stat')) return 'unknown';
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? 'unknown' : undefined;
  }
}

const LOCK = /^lock-(\d+)-(\w+)-(.*)$/;

/**
 * Keeps other writers out of a folder until the function returned is called. Each writer leaves its own mark and then
 * looks for others, so two can never both go ahead, and the mark of one that was killed does no harm.
 */
export function lockFolder(folder: string): () => void {
  const host = encodeURIComponent(hostname());
  const mine = `lock-${process.pid}-${lifeOf(process.pid)}-${host}`;
  const release = (): void => rmSync(join(folder, mine), { force: true });
  const busy = (name: string): RunError =>
    new RunError(
      `Another process is writing to ${folder}. Wait for it or, if it has ended, delete ${join(folder, name)}`,
    );
  if (existsSync(join(folder, mine))) throw busy(mine);
  writeFileSync(join(folder, mine), '', { flag: 'wx' });
  for (const name of readdirSync(folder)) {
    const [, pid, life, where] = LOCK.exec(name) ?? [];
    if (pid === undefined || name === mine) continue;
    if (where !== host || [life, 'unknown'].includes(lifeOf(Number(pid)) ?? '')) {
      release();
      throw busy(name);
    }
    rmSync(join(folder, name), { force: true });
  }
  return release;
}
