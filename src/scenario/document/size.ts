// Holds a document to the limits before it is built, since building one that is past them could use up the memory.
import { Alias, CST, Lexer, isAlias, isCollection, isMap, isNode, isPair, isScalar, type Node } from 'yaml';
import { InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';

export const tooDeep = (where: string): InputError =>
  new InputError(`${where} is nested more than ${LIMITS.nesting} deep`);
export const tooMany = (where: string, when = ''): InputError =>
  new InputError(`${where} holds more than ${LIMITS.values} values${when}`);

/** Shorter text is parsed quickly whatever it holds. */
const SHORT = 2 ** 16;

export function checkYamlText(text: string, where: string): void {
  if (new RegExp(`(?:[[{]\\s*|[-?] +){${LIMITS.nesting + 1}}`).test(text)) throw tooDeep(where);
  if (text.length < SHORT) return;
  const uses = new Map<string, number>();
  let depth = 0;
  let isText = false;
  for (const token of new Lexer().lex(text)) {
    const type: string | null = isText ? null : CST.tokenType(token);
    isText = type === 'scalar';
    if (type === 'flow-map-end' || type === 'flow-seq-end') depth--;
    else if (type === 'flow-map-start' || type === 'flow-seq-start') depth++;
    else if (type === 'anchor') uses.delete(token.slice(1));
    else if (type === 'alias') {
      const count = (uses.get(token.slice(1)) ?? 0) + 1;
      uses.set(token.slice(1), count);
      if (count > LIMITS.aliasUses)
        throw new InputError(
          `${where}: its aliases cannot be expanded: ${token} is used more than ${LIMITS.aliasUses} times`,
        );
    }
    if (depth > LIMITS.nesting + 1) throw tooDeep(where);
  }
}

const [QUOTE, BACKSLASH, COMMA, LIST, LIST_END, MAP, MAP_END] = [...'"\\,[]{}'].map((mark) => mark.charCodeAt(0));

/** Every comma stands for one more value. */
export function checkJsonText(text: string, where: string): void {
  for (let at = 0, depth = 0, values = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === LIST_END || code === MAP_END) depth--;
    else if ((code === LIST || code === MAP) && ++depth > LIMITS.nesting + 1) throw tooDeep(where);
    else if (code === COMMA && ++values > LIMITS.values) throw tooMany(where);
  }
}

function link(alias: Alias, target: ReturnType<Alias['resolve']> & object): void {
  alias.resolve = (document, context) =>
    context ? Alias.prototype.resolve.call(alias, document, { ...context, aliasResolveCache: [target] }) : target;
}

/**
 * Counts what the aliases stand for. It also links each to its anchor and refuses a repeated key, for which the YAML
 * library would search the whole document or map each time.
 */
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
      if (depth > LIMITS.nesting) throw tooDeep(where);
      if (isMap(node)) checkKeys(node.items);
      for (const item of node.items) size += walk(item, depth + 1);
    }
    if (size > LIMITS.values) throw tooMany(where, ', once its aliases are expanded');
    if (node.anchor) sizes.set(node, size);
    return size;
  }

  walk(root, 0);
}
