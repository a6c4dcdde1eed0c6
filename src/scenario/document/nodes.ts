// The YAML library searches the whole document for each alias, and the whole map for each key. One walk does both here.
import { Alias, isAlias, isCollection, isMap, isNode, isPair, isScalar, type Node } from 'yaml';
import { InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';

function link(alias: Alias, target: ReturnType<Alias['resolve']> & object): void {
  alias.resolve = (document, context) =>
    context ? Alias.prototype.resolve.call(alias, document, { ...context, aliasResolveCache: [target] }) : target;
}

/** Links each alias to its anchor, and refuses a repeated key or a value past the limits before any of it is built. */
export function checkNodes(root: unknown, where: string, lineAt: (offset: number) => string): void {
  const anchors = new Map<string, Exclude<Node, Alias>>();
  const sizes = new Map<unknown, number>();

  function checkKeys(pairs: readonly { readonly key: unknown }[]): void {
    const seen = new Set<unknown>();
    for (const { key } of pairs) {
      if (!isScalar(key)) continue;
      if (seen.has(key.value)) {
        const cause = `Map keys must be unique, and ${JSON.stringify(key.source)} comes twice`;
        throw new InputError(`${lineAt(key.range?.[0] ?? 0)}: this is not valid YAML or JSON: ${cause}`);
      }
      seen.add(key.value);
    }
  }

  /** The number of values that a node stands for. */
  function walk(node: unknown, depth: number): number {
    if (isPair(node)) return walk(node.key, depth) - 1 + walk(node.value, depth);
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      if (target) link(node, target);
      return sizes.get(target) ?? 1;
    }
    if (!isNode(node)) return 1;
    if (node.anchor) anchors.set(node.anchor, node);
    let size = 1;
    if (isCollection(node)) {
      if (depth > LIMITS.nesting) throw new InputError(`${where} is nested more than ${LIMITS.nesting} deep`);
      if (isMap(node)) checkKeys(node.items);
      for (const item of node.items) size += walk(item, depth + 1);
    }
    if (size > LIMITS.values)
      throw new InputError(`${where} holds more than ${LIMITS.values} values, once its aliases are expanded`);
    if (node.anchor) sizes.set(node, size);
    return size;
  }

  walk(root, 0);
}
