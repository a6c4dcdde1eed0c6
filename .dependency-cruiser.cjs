const layers =
  'math market theory world clearing agents scenario authoring simulation record experiment report api cli'.split(' ');
const folders = (names) => `^src/(${names.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from: { path: from }, to });

module.exports = {
  forbidden: [
    ...layers
      .slice(0, -1)
      .map((layer, i) => forbid(`${layer}-imports-upward`, folders([layer]), { path: folders(layers.slice(i + 1)) })),
    forbid('agents-only-get-messages', folders(['agents']), { path: folders(['clearing', 'world']) }),
    // The audit is a second copy of the rules. Of the agents it knows only their keys.
    forbid('the-audit-is-independent', '^src/record/audit/', {
      path: folders(['clearing', 'agents']),
      pathNot: '^src/agents/\\w+/schema\\.ts$',
    }),
    forbid('the-model-is-pure', folders(layers.slice(0, 6)), {
      dependencyTypes: ['core'],
      pathNot: '^(node:)?crypto$',
    }),
    forbid('no-cycles', '^src/', { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
