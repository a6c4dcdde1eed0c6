import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import { InputError, RunError } from '../../errors.js';
import { hashOf } from '../../record/folder.js';
import { bundleSchema, insideFolder } from '../../scenario/inputs/bundle.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Variant } from '../variant.js';

/** How long Redis keeps what an abandoned experiment left there. */
export const KEEP_SECONDS = 30 * 86_400;

const hash = z.string().regex(/^[\da-f]{64}$/);

/** A run in the queue. Its scenario and files lie beside the queue, once for all runs that share them. */
export const jobSchema = z.object({
  version: z.string(),
  experiment: z.uuid(),
  variant: hash,
  seed: z.union([z.number(), z.string()]),
  warmUp: z.number().int().min(0),
});

export type Job = z.output<typeof jobSchema>;

const payloadSchema = z.object({
  file: z.string(),
  bundle: bundleSchema,
  files: z.record(z.string(), z.object({ hash, executable: z.boolean() })),
});

/** The Redis hash that holds an experiment's scenarios and files. */
export const storeOf = (experiment: string): string => `powerpit:inputs:${experiment}`;

export async function sendVariants(redis: Redis, experiment: string, variants: Iterable<Variant>): Promise<void> {
  const store = storeOf(experiment);
  const sent = new Set<string>();
  async function put(key: string, content: Buffer | string): Promise<void> {
    sent.add(key);
    await redis.hset(store, key, await promisify(gzip)(content, { level: 1 }));
    await redis.expire(store, KEEP_SECONDS);
  }
  for (const variant of variants) {
    for (const { path, hash } of Object.values(variant.files)) {
      if (sent.has(hash)) continue;
      const content = readFileSync(path);
      if (hashOf(content) !== hash) throw new RunError(`${path} was changed after the experiment began`);
      await put(hash, content);
    }
    if (!sent.has(variant.id)) await put(variant.id, JSON.stringify(payloadSchema.parse(variant)));
  }
}

async function fetchInput(redis: Redis, { experiment }: Job, key: string): Promise<Buffer> {
  const packed = await redis.hgetBuffer(storeOf(experiment), key);
  if (!packed) throw new RunError('The inputs of this run are no longer in Redis');
  return promisify(gunzip)(packed, { maxOutputLength: LIMITS.queueFileBytes });
}

/** Fetches jobs' variants into folders under `root`. Variants with the same files share a folder. */
export function createReceiver(redis: Redis, root: string): (job: Job) => Promise<Variant> {
  const folders = new Map<string, Promise<void>>();
  return async (job) => {
    const { file, bundle, files } = payloadSchema.parse(JSON.parse(String(await fetchInput(redis, job, job.variant))));
    const folder = join(root, hashOf(JSON.stringify(files)).slice(0, 16));
    const place = (stored: string): string => insideFolder(folder, stored, file);
    async function fill(): Promise<void> {
      mkdirSync(folder, { recursive: true });
      for (const [stored, { hash, executable }] of Object.entries(files)) {
        const content = await fetchInput(redis, job, hash);
        if (hashOf(content) !== hash) throw new InputError(`${file}: its input ${stored} was damaged in the queue`);
        mkdirSync(dirname(place(stored)), { recursive: true });
        writeFileSync(place(stored), content, { mode: executable ? 0o700 : 0o600 });
      }
    }
    if (!folders.has(folder)) folders.set(folder, fill());
    await folders.get(folder)!.catch((error: unknown) => {
      folders.delete(folder);
      throw error;
    });
    return {
      id: job.variant,
      file,
      bundle,
      located: Object.fromEntries(Object.entries(bundle.paths).map(([written, stored]) => [written, place(stored)])),
      files: Object.fromEntries(
        Object.entries(files).map(([stored, one]) => [stored, { ...one, path: place(stored) }]),
      ),
    };
  };
}
