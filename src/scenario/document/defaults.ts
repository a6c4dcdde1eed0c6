import { z } from 'zod';
import { isRecord } from './places.js';

type Shape = z.core.JSONSchema.BaseSchema;

/** The way down to a value: each mapping or list on it, with the key that is taken from there. */
export type Trail = readonly (readonly [holder: object, key: string])[];

const converted = new WeakMap<z.ZodType, Shape>();

function shapeOf(schema: z.ZodType): Shape {
  if (!converted.has(schema)) converted.set(schema, z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));
  return converted.get(schema)!;
}

/** A shape, and all that it refers to or offers as a choice. */
function choicesOf(shape: unknown, root: Shape): Shape[] {
  if (!isRecord(shape)) return [];
  const { $ref, anyOf = [], oneOf = [], allOf = [] } = shape as Shape;
  const inner = [root.$defs?.[$ref?.split('/').at(-1) ?? ''], ...anyOf, ...oneOf, ...allOf];
  return [shape, ...inner.flatMap((one) => choicesOf(one, root))];
}

/** Whether it is the choice that a key such as `kind` or `name` makes. */
function fits({ properties = {} }: Shape, holder: Readonly<Record<string, unknown>>): boolean {
  return Object.entries(properties).every(
    ([key, one]) => !isRecord(one) || one.const === undefined || one.const === (holder[key] ?? one.default),
  );
}

/** What the schema says of the key at a trail's end, where the document leaves it out. */
export function unwritten(schema: z.ZodType, trail: Trail): { known: boolean; isList: boolean; byDefault: unknown } {
  const root = shapeOf(schema);
  let shapes = choicesOf(root, root);
  for (const [holder, key] of trail) {
    shapes = shapes
      .filter((shape) => !isRecord(holder) || fits(shape, holder))
      .flatMap((shape) => choicesOf(Array.isArray(holder) ? shape.items : shape.properties?.[key], root));
  }
  const types = shapes.flatMap(({ type }) => type ?? []);
  return {
    known: shapes.length > 0,
    isList: types.length > 0 && types.every((type) => type === 'array'),
    byDefault: shapes.find((shape) => shape.default !== undefined)?.default,
  };
}
