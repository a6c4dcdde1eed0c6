import { z } from 'zod';
import type { Mail, Post } from '../../market/messages.js';

export const numbers = z.array(z.number()).readonly();

type Bodies = Record<string, z.ZodObject>;

interface Correspondence<B extends Bodies> {
  letter<T extends keyof B & string>(to: string, topic: T, body: z.output<B[T]>): Post;
  /** The letters on a topic among mail or posts, each with its other party. */
  lettersOn<T extends keyof B & string>(
    topic: T,
    items: readonly (Mail | Post)[],
  ): (z.output<B[T]> & { readonly peer: string })[];
}

/** Writes and reads letters whose topics share a prefix. Any strategy may have written one, so its body is checked. */
export function correspondence<B extends Bodies>(prefix: string, bodies: B): Correspondence<B> {
  return {
    letter: (to, topic, body) => ({ type: 'letter', to, topic: prefix + topic, body }),
    lettersOn: (topic, items) =>
      items.flatMap((item) => {
        if (item.type !== 'letter' || item.topic !== prefix + topic) return [];
        const peer = 'to' in item ? item.to : item.from;
        const read = bodies[topic].safeParse(item.body);
        if (read.success) return [{ ...read.data, peer }];
        const [{ path, message }] = read.error.issues;
        throw new Error(
          `the ${item.topic} letter exchanged with "${peer}" is unusable at body.${path.join('.')}: ${message}`,
        );
      }),
  };
}
