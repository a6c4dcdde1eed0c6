import { inflateRawSync } from 'node:zlib';
import { InputError, messageOf } from '../../errors.js';
import { checkLimit } from '../limits.js';

export interface ZipEntry {
  readonly name: string;
  readonly bytes: Buffer;
}

const END = Buffer.from('504b0506', 'hex');
const [LOCAL_HEADER, LISTING] = [0x04034b50, 0x02014b50];
const STORED = 0;

function* listing(zip: Buffer): Generator<{ name: string; method: number; size: number; packed: Buffer }> {
  const end = zip.lastIndexOf(END);
  if (end < 0) throw new Error('it is cut short');
  for (let left = zip.readUInt16LE(end + 10), at = zip.readUInt32LE(end + 16); left > 0; left--) {
    if (zip.readUInt32LE(at) !== LISTING) throw new Error('its list of files is broken');
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
    const header = zip.readUInt32LE(at + 42);
    const data = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
    yield {
      name: zip.toString('utf8', at + 46, nameEnd),
      method: zip.readUInt16LE(at + 10),
      size: zip.readUInt32LE(at + 24),
      packed: zip.subarray(data, data + zip.readUInt32LE(at + 20)),
    };
    at = nameEnd + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
}

/** Checks the stated sizes before it unpacks anything, and then holds each entry to its size. */
export function unzip(zip: Buffer, file: string): ZipEntry[] {
  try {
    const entries = [...listing(zip)];
    let total = 0;
    for (const { size } of entries) {
      checkLimit(file, 'bytes', size);
      checkLimit(file, 'archiveBytes', (total += size));
    }
    return entries.map(({ name, method, size, packed }) => {
      const bytes = method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
      if (bytes.length !== size) throw new Error(`${name} is not of its stated size`);
      return { name, bytes };
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${file}: is damaged or encrypted (${messageOf(error)}). Download or save it again.`);
  }
}

/** An uncompressed archive for a reader that streams: it then sees exactly the bytes that were checked. */
export function storedZip(entries: readonly ZipEntry[]): Buffer {
  const parts = entries.flatMap(({ name, bytes }) => {
    const [header, nameBytes] = [Buffer.alloc(30), Buffer.from(name).subarray(0, 0xffff)];
    header.writeUInt32LE(LOCAL_HEADER, 0);
    header.writeUInt32LE(bytes.length, 18);
    header.writeUInt32LE(bytes.length, 22);
    header.writeUInt16LE(nameBytes.length, 26);
    return [header, nameBytes, bytes];
  });
  return Buffer.concat([...parts, END, Buffer.alloc(18)]);
}
