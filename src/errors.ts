/** Something the user gave is wrong. The message names the file, the place, the cause and a remedy. Exit status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A run could not go on, or a replay differs. Exit status 1. */
export class RunError extends Error {
  override readonly name = 'RunError';
}

/** A number has left the range in which a market can be worked out. */
export class OutOfRange extends Error {}

/** Why a damaged file cannot be read. What the runtime says of a part that is missing would tell its user nothing. */
export function damageOf(error: unknown): string {
  return error instanceof TypeError || error instanceof RangeError
    ? 'a part of it is missing, or has the wrong form'
    : messageOf(error);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
