import type { Command } from 'commander';
import type { Diff } from '../../../record/diff/diff.js';
import type { FigureChange } from '../../../record/diff/figures.js';
import { hasChanged, inWords, labelOf, percentOf, ranked, settingWords } from '../../../report/diff/words.js';
import { withJson } from '../../options.js';
import { emit, fixed, formatTable, note, warn, whereResults } from '../../output.js';
import { counted, signed } from '../../study.js';

/** In each table. The files have them all. */
const MOST_ROWS = 20;

const more = (count: number): string => (count > MOST_ROWS ? `\nand ${fixed(count - MOST_ROWS, 0)} more` : '');

function formatSettings({ settings }: Diff): string {
  if (settings.length === 0) return 'No setting is known to differ.';
  const rows = settings
    .slice(0, MOST_ROWS)
    .map(({ path, before, after }) => [path, settingWords(before, 50), settingWords(after, 50)]);
  return formatTable({ columns: ['Setting', 'Before', 'After'], rows }) + more(settings.length);
}

/** Of agents, and of many firms, only the profit. Of auctions only the mean price. */
function leading(section: string, rows: readonly FigureChange[]): FigureChange[] {
  const many = section === 'agents' || (section === 'firms' && rows.length > MOST_ROWS);
  const only = section === 'prices' ? 'mean' : many && 'profit';
  return ranked(rows).filter(({ figure }) => !only || figure === only);
}

function formatSection(section: string, rows: readonly FigureChange[], currency: string): string {
  const named = rows.some(({ of }) => of !== '');
  const table = formatTable({
    columns: [inWords(section), ...(named ? [''] : []), 'Before', 'After', 'Change', ''],
    rows: rows.slice(0, MOST_ROWS).map((row, i) => {
      const decimals = Math.max(Math.abs(row.before ?? 0), Math.abs(row.after ?? 0)) < 1000 ? 2 : 0;
      return [
        ...(named ? [row.of === rows[i - 1]?.of ? '' : row.of] : []),
        labelOf(row, currency),
        ...[row.before, row.after].map((value) => (value === null ? '' : fixed(value, decimals))),
        row.change === null ? '' : signed(row.change, decimals),
        percentOf(row),
      ];
    }),
  });
  return table + more(rows.length);
}

function formatDiff(diff: Diff): string {
  const changed = diff.figures.filter(hasChanged);
  const tables = [...new Set(changed.map(({ section }) => section))].flatMap((name) => {
    const rows = leading(
      name,
      changed.filter(({ section }) => section === name),
    );
    return rows.length > 0 ? formatSection(name, rows, diff.currency) : [];
  });
  const [before, after] = [diff.before, diff.after].map(
    ({ folder, days, start }) => `${folder}, ${counted(days, 'day')} from ${start}`,
  );
  const results = changed.length > 0 ? tables : ['No figure differs.'];
  return [`Before: ${before}\nAfter:  ${after}`, formatSettings(diff), ...results].join('\n\n');
}

export function register(program: Command): void {
  withJson(program.command('diff'))
    .description('show what changed between two runs, in settings and in results')
    .argument('<before>', "a run's folder")
    .argument('<after>', "another run's folder")
    .option('--out <dir>', 'a new or empty folder for the tables and the page (default: under runs/out)')
    .action(async (before: string, after: string, { out, json }: { out?: string; json?: boolean }) => {
      const { diff } = await import('../../../api/stored/diff.js');
      const result = await diff(before, after, { out, onWarning: warn });
      const last = whereResults(result.folder);
      emit(json, result, () => `${formatDiff(result)}\n\n${last}`);
      if (json) note(last);
    });
}
