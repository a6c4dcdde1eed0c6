// Reads a series in each format, at a year of quarter hours and at ten, and files that are past a limit.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

if (process.argv[2]) {
  const { series } = await import('../dist/index.js');
  const before = process.cpuUsage();
  const result = await series(process.argv[2], { column: 'v' }).then(
    ({ intervals }) => `${intervals} intervals`,
    ({ message }) => /limit of [^.]*/.exec(message)?.[0] ?? message,
  );
  const { user, system } = process.cpuUsage(before);
  const mebibytes = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(`${((user + system) / 1e6).toFixed(2)} s of CPU, ${mebibytes} MiB, ${result}`);
} else {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const folder = mkdtempSync(join(tmpdir(), 'powerpit-series-'));
  const list = (length, make) => Array.from({ length }, (_, i) => make(i));
  const at = (quarter) => new Date(Date.UTC(2015, 0) + quarter * 900_000);
  const time = (quarter) => at(quarter).toISOString();
  function measure(label, name, content) {
    if (content) writeFileSync(join(folder, name), content);
    const line = execFileSync(process.execPath, [import.meta.filename, join(folder, name)], { encoding: 'utf8' });
    console.log(label.padEnd(24) + line.trim());
  }
  const points = list(96, (i) => `<Point><position>${i + 1}</position><v>${i}.5</v></Point>`).join('');
  const period = (day) => `<Period><start>${time(day * 96)}</start><resolution>PT15M</resolution>${points}</Period>`;
  for (const days of [365, 3650]) {
    const rows = days * 96;
    measure(`JSON, ${days} days`, 'a.json', JSON.stringify(list(rows, (i) => ({ time: time(i), v: i / 8 }))));
    measure(`XML, ${days} days`, 'a.xml', `<Doc>${list(days, period).join('')}</Doc>`);
    const columnData = [
      { name: 'time', data: list(rows, at), type: 'TIMESTAMP' },
      { name: 'v', data: list(rows, (i) => i / 8), type: 'DOUBLE' },
    ];
    measure(`Parquet, ${days} days`, 'a.parquet', Buffer.from(parquetWriteBuffer({ columnData })));
    for (let day = 0; day < days; day++) {
      writeFileSync(join(folder, `${day}.csv`), `time,v\n${list(96, (i) => `${time(day * 96 + i)},${i}\n`).join('')}`);
    }
    measure(`${days} daily files`, '*.csv');
  }
  measure('JSON past its limit', 'a.json', `[${'{},'.repeat(10_000_000)}{}]`);
  measure('XML past its limit', 'a.xml', `<a>${'<b/>'.repeat(10_000_000)}</a>`);
  const columnData = [{ name: 'v', data: new Float64Array(3_000_001), type: 'DOUBLE' }];
  measure('Parquet past its limit', 'a.parquet', Buffer.from(parquetWriteBuffer({ columnData })));
  rmSync(folder, { recursive: true });
}
