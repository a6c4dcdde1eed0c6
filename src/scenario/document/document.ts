import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { InputError, messageOf } from '../../errors.js';
import { readText } from '../../data/index.js';
import { LIMITS, refuseNewerFormat } from '../limits.js';
import { isRecord, notePlace } from './places.js';
import { checkJsonText, checkNodes, checkYamlText, tooDeep, tooMany } from './size.js';
import { mendScalars, unpasted } from './typed.js';

/** A scenario or a model's input, read but not yet checked. */
export interface Source {
  /** For messages. */
  readonly file: string;
  readonly document: Record<string, unknown>;
  /** From reading it. */
  readonly warnings?: readonly string[];
  /** Of a stored run: the folder that its own files may not lead out of. */
  readonly within?: string;
  /** The absolute path of a file that the document names. Throws where that is not `within`. */
  locate(written: string): string;
  /** Whether the file at this path is read as the first release read it, because that began the run. */
  readonly hasFirstRules?: (path: string) => boolean;
}

/** Aliases can make a small file stand for an endless or enormous value. */
export function checkSize(root: unknown, where: string): void {
  let values = 0;
  const visit = (value: unknown, depth: number): void => {
    if (++values > LIMITS.values) throw tooMany(where);
    if (typeof value !== 'object' || value === null) return;
    if (depth > LIMITS.nesting) throw tooDeep(where);
    if (Object.hasOwn(value, '__proto__')) throw new InputError(`${where} has the reserved key "__proto__"`);
    for (const entry of Array.isArray(value) ? value : Object.values(value)) visit(entry, depth + 1);
  };
  visit(root, 0);
}

function notePlaces(node: unknown, value: unknown, placeOf: (node: unknown) => string): void {
  if (typeof value !== 'object' || value === null || !(isMap(node) || isSeq(node))) return;
  const entries = new Map<string, string>();
  const children: [string, unknown, unknown][] = isMap(node)
    ? node.items.map((pair) => [String(isScalar(pair.key) ? pair.key.value : ''), pair.key, pair.value])
    : node.items.map((item, i) => [String(i), item, item]);
  for (const [key, start, child] of children) {
    if (isMap(node) || isScalar(child)) entries.set(key, placeOf(start));
    notePlaces(child, (value as Record<string, unknown>)[key], placeOf);
  }
  notePlace(value, placeOf(node), entries);
}

/** Reads YAML, of which JSON is a part. With `lines`, later errors can name the line. `path` is where the value will go. */
export function parseYaml(pasted: string, where: string, { lines = false, path = '' } = {}): unknown {
  const text = unpasted(pasted);
  checkYamlText(text, where);
  const lineCounter = new LineCounter();
  const parsed = parseDocument(text, {
    lineCounter,
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number): string => (lines ? `${where} line ${lineCounter.linePos(offset).line}` : where);
  const [fault] = [...parsed.errors, ...parsed.warnings];
  if (fault?.code === 'RESOURCE_EXHAUSTION') throw tooDeep(where);
  if (fault) throw new InputError(`${lineAt(fault.pos[0])}: this is not valid YAML or JSON: ${fault.message}`);
  checkNodes(parsed.contents, where, lineAt);
  let value: unknown;
  try {
    mendScalars(parsed.contents, path.split('.'));
    value = parsed.toJS({ maxAliasCount: LIMITS.aliasUses });
  } catch (error) {
    throw new InputError(`${where}: its aliases cannot be expanded: ${messageOf(error)}`);
  }
  checkSize(value, where);
  if (lines) notePlaces(parsed.contents, value, (node) => lineAt(isNode(node) ? (node.range?.[0] ?? 0) : 0));
  return value;
}

function checkLength(file: string, length: number): void {
  const limit = file.toLowerCase().endsWith('.json') ? LIMITS.jsonBytes : LIMITS.yamlBytes;
  if (length > limit) {
    throw new InputError(`${file} is larger than ${limit / 2 ** 20} MiB. Move its long lists into CSV files`);
  }
}

function parseLarge(text: string, file: string): unknown {
  checkLength(file, text.length);
  checkJsonText(text, file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file}: this is not valid JSON: ${messageOf(error)}`);
  }
  checkSize(value, file);
  return value;
}

/** The files that the document names are looked for from `folder`. */
export function sourceOf(document: unknown, file: string, folder: string): Source {
  if (!isRecord(document)) throw new InputError(`${file} must hold keys and their values, such as "days: 7"`);
  refuseNewerFormat(document, file);
  return {
    file,
    document,
    locate(written) {
      const paths = [resolve(folder, written), resolve(folder, written.replaceAll('\\', '/'))];
      return paths.find((path) => existsSync(path)) ?? paths[0];
    },
  };
}

export function readSource(file: string): Source {
  const warnings: string[] = [];
  // The limit counts letters, and none takes more than four bytes.
  if (existsSync(file)) checkLength(file, statSync(file).size / 4);
  const read = readText(file, (warning) => warnings.push(warning));
  // Editors allow comments in JSON.
  const text = /\.json$/i.test(file) ? read.replace(/^[ \t]*\/\/.*/gm, '') : read;
  const document = text.length > LIMITS.yamlBytes ? parseLarge(text, file) : parseYaml(text, file, { lines: true });
  return { ...sourceOf(document, file, dirname(file)), warnings };
}
