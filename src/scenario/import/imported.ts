import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Document, isMap, isSeq, visit } from 'yaml';
import { csvLine } from '../../data/write-csv.js';

/** Another tool's data as a scenario, ready to be written. */
export interface Imported {
  /** Lines of comment for the top of scenario.yaml. */
  readonly heading: readonly string[];
  readonly scenario: Readonly<Record<string, unknown>>;
  /** The text of each further file, by name. */
  readonly files: Readonly<Record<string, string>>;
  /** Files to copy in: the present path of each, by its path in the folder. */
  readonly copies?: ReadonlyMap<string, string>;
}

/** Short mappings and lists of plain values go on one line, as a person would write them. */
export function scenarioText({ heading, scenario }: Omit<Imported, 'files'>): string {
  const document = new Document(scenario, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, node, path) {
      const plain = node.items.every((item) => !isMap(item) && !isSeq(item));
      if (path.length > 1 && (isMap(node) ? JSON.stringify(node).length < 110 : plain)) node.flow = true;
    },
  });
  document.commentBefore = heading.map((line) => ` ${line}`).join('\n');
  return document.toString({ lineWidth: 120 });
}

export function writeScenario(folder: string, { files, copies = new Map(), ...scenario }: Imported): void {
  for (const [stored, path] of copies) {
    mkdirSync(dirname(join(folder, stored)), { recursive: true });
    copyFileSync(path, join(folder, stored));
  }
  for (const [name, text] of Object.entries({ ...files, 'scenario.yaml': scenarioText(scenario) }))
    writeFileSync(join(folder, name), text);
}

function inline(value: unknown): string {
  return new Document(value, { aliasDuplicateObjects: false })
    .toString({ collectionStyle: 'flow', lineWidth: 0 })
    .trim();
}

/** Rows of settings as a CSV table for `{ table: FILE }`. A list or a mapping becomes inline YAML in its cell. */
export function tableText(rows: readonly Readonly<Record<string, unknown>>[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row).filter((key) => row[key] !== undefined)))];
  const cellOf = (value: unknown): string | number | boolean | undefined =>
    typeof value === 'object' ? inline(value) : (value as string | number | boolean | undefined);
  return csvLine(columns) + rows.map((row) => csvLine(columns.map((column) => cellOf(row[column])))).join('');
}

/** Series that share their times as one CSV file, with each interval's start in UTC. */
export function seriesText(
  start: number,
  stepMinutes: number,
  columns: ReadonlyMap<string, ArrayLike<number>>,
): string {
  const series = [...columns.values()];
  const rows = Array.from({ length: series[0].length }, (_, i) => {
    const time = new Date(start + i * stepMinutes * 60_000).toISOString().replace(':00.000Z', 'Z');
    return `${time},${series.map((values) => values[i]).join(',')}\n`;
  });
  return csvLine(['time', ...columns.keys()]) + rows.join('');
}
