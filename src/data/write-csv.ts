/** Text as a CSV cell. A leading apostrophe keeps a spreadsheet from reading it as a formula. */
export function cell(text: string): string {
  const safe = /^[=+\-@\t\r]/.test(text) && !Number.isFinite(Number(text)) ? `'${text}` : text;
  return /[",;\n\r]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function csvLine(cells: readonly (string | number | boolean | null | undefined)[]): string {
  return `${cells.map((value) => (typeof value === 'string' ? cell(value) : (value ?? ''))).join(',')}\n`;
}
