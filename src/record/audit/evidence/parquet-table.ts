import { join } from 'node:path';
import { RunError } from '../../../errors.js';
import { parquetFile, parquetFolder } from '../../folder.js';
import { readParquetDay } from '../../parquet.js';
import { Damage, type Table } from './table.js';

export function openParquetTable(folder: string, file: string, header: string): Table {
  let rows: string[][] = [];
  return {
    damaged: (why) => new RunError(`${join(folder, parquetFolder(file))} is damaged: ${why}`),
    load: async (day) => void (rows = await readParquetDay(folder, { file, header }, day)),
    read(date, visit) {
      rows.forEach((cells, i) => {
        try {
          visit(cells);
        } catch (error) {
          if (!(error instanceof Damage)) throw error;
          throw new RunError(`${join(folder, parquetFile(file, date))} is damaged: row ${i + 1}: ${error.message}`);
        }
      });
    },
  };
}
