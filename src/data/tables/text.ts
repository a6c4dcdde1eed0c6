import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../errors.js';
import { checkLimit, limits, overLimit } from '../limits.js';

export type Warn = (message: string) => void;

const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

export const startsWith = (bytes: Buffer, hex: string): boolean => bytes.toString('hex', 0, hex.length / 2) === hex;

function readFile(path: string): Buffer {
  try {
    const stats = statSync(path);
    // A pipe or a device has no size to check, and may never end.
    if (!stats.isFile()) {
      throw new InputError(`${path}: is ${stats.isDirectory() ? 'a folder' : 'a pipe or a device'}. Name a file.`);
    }
    checkLimit(path, 'bytes', stats.size);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (codeOf(error) === 'ENOENT') throw new InputError(`${path}: there is no such file. Check the path.`);
    throw new InputError(`${path}: cannot be read (${messageOf(error)}). Check the path and its permissions.`);
  }
}

/** A file's bytes, unpacked if it is gzipped. */
export function readBytes(path: string): Buffer {
  const bytes = readFile(path);
  if (!startsWith(bytes, '1f8b')) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: limits.bytes });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw overLimit(path, 'bytes');
    throw new InputError(`${path}: the gzip data is damaged (${messageOf(error)}). Download or pack it again.`);
  }
}

/** The encoding that the bytes declare by a byte-order mark or, as UTF-16 does, by every other byte being zero. */
function markedEncoding(bytes: Buffer): string | undefined {
  if (startsWith(bytes, 'efbbbf')) return 'utf-8';
  if (startsWith(bytes, 'fffe') || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return 'utf-16le';
  if (startsWith(bytes, 'feff') || (bytes[1] > 0 && bytes[0] === 0 && bytes[2] === 0)) return 'utf-16be';
  return undefined;
}

function decodeAs(encoding: string, bytes: Buffer, file: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
    // Unless it is streaming, Node 20 reads Windows-1252 as Latin-1, which has no euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    const cause = error instanceof RangeError ? `"${encoding}" is not an encoding` : `is not valid ${encoding} text`;
    throw new InputError(`${file}: ${cause}. Save it as UTF-8, or set encoding to a name such as windows-1250.`);
  }
}

export function decode(bytes: Buffer, file: string, encoding?: string, warn?: Warn): string {
  const known = markedEncoding(bytes) ?? encoding ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  const text = decodeAs(known ?? 'windows-1252', bytes, file);
  if (text.includes('\0')) throw new InputError(`${file}: is not a text file. Save it as UTF-8 text.`);
  if (!known) {
    warn?.(`${file}: is not Unicode, and was read as windows-1252. If letters look wrong, save it as UTF-8.`);
  }
  return text.includes('\r') ? text.replace(/\r{1,2}\n|\r/g, '\n') : text;
}

/** The text of a file in any common encoding, with plain line ends. */
export function readText(path: string, warn?: Warn): string {
  return decode(readBytes(path), path, undefined, warn);
}
