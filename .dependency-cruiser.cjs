// A folder imports only from those before it.
const layers =
  'math data market theory world clearing agents scenario authoring simulation record experiment report api cli'.split(
    ' ',
  );
const model = ['math', 'market', 'theory', 'world', 'clearing', 'agents'];
const kinds = 'aev|aggregator|alce|generator|grid|iso|lse|retailer|storage';
const folders = (names) => `^src/(${names.join('|')})/`;
const forbid = (name, from, to) => ({
  name,
  severity: 'error',
  from: typeof from === 'string' ? { path: from } : from,
  to,
});

module.exports = {
  forbidden: [
    forbid('every-folder-is-a-layer', { path: '^src/[^/]+/', pathNot: folders(layers) }, {}),
    ...layers
      .slice(0, -1)
      .map((layer, i) => forbid(`${layer}-imports-upward`, folders([layer]), { path: folders(layers.slice(i + 1)) })),
    forbid('agents-only-get-messages', folders(['agents']), { path: folders(['clearing', 'world']) }),
    forbid(
      'kinds-share-by-subject',
      { path: '^src/agents/([^/]+)/', pathNot: '^src/agents/firms/' },
      { path: `^src/agents/(${kinds})/`, pathNot: '^src/agents/$1/' },
    ),
    // To its strategy a firm is one large generator.
    forbid('firms-build-on-generators', '^src/agents/firms/', {
      path: `^src/agents/(${kinds})/`,
      pathNot: '^src/agents/generator/',
    }),
    forbid('bodies-hold-no-strategy', '^src/agents/[^/]+/body\\.ts$', {
      path: '^src/agents/([^/]+/strategies|learning|hedging)/',
    }),
    // The audit is a second copy of the rules. Of the agents it knows only their keys.
    forbid('the-audit-is-independent', '^src/record/audit/', {
      path: folders(['clearing', 'agents']),
      pathNot: '^src/agents/\\w+/schema\\.ts$',
    }),
    forbid('the-model-is-pure', folders(model), { dependencyTypes: ['core'], pathNot: '^(node:)?crypto$' }),
    // `source.ts` only says how a file is to be read.
    forbid('the-model-reads-no-files', folders(model), { path: folders(['data']), pathNot: '^src/data/source\\.ts$' }),
    forbid('no-circles', '^src/', { circular: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
