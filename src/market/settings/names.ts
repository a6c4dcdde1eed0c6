import { z } from 'zod';

/** A name that stays text wherever it is written. A number is taken as its digits, as a spreadsheet saves them. */
export const name = z
  .union([z.string(), z.number()])
  .meta({ id: 'name' })
  .transform((given) => String(given).normalize())
  .superRefine((text, context) => {
    const refuse = (why: string): void =>
      context.addIssue({ code: 'custom', message: `${JSON.stringify(text.slice(0, 60))} ${why}. Choose another name` });
    if (text.length === 0 || text.length > 200) refuse('must have 1 to 200 characters');
    else if (/^[=+\-@]/.test(text)) refuse('starts with a sign that a spreadsheet reads as a formula');
    else if (/\p{Cc}|^\s|\s$/u.test(text)) refuse('has a control character, or a space at one end');
    else if (text === '__proto__') refuse('is reserved');
  });

/** The order of ids everywhere: by code unit, so that no locale changes it. */
export function byId(a: { readonly id: string }, b: { readonly id: string }): number {
  return a.id < b.id ? -1 : a.id > b.id ? 1 : 0;
}
