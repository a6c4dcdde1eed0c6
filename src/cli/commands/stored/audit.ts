import type { Command } from 'commander';
import { LAWS, type Breach } from '../../../record/audit/breach.js';
import { terminalControl } from '../../control.js';
import { withJson } from '../../options.js';
import { emit, fixed } from '../../output.js';

/** For each law. */
const MOST_SHOWN = 20;

const counted = (count: number): string => `${fixed(count, 0)} ${count === 1 ? 'breach' : 'breaches'}`;

/** Of a long list, each agent's first breach goes before any agent's second, so that one cannot hide the others. */
function formatLaw(law: string, breaches: readonly Breach[]): string {
  const seen = new Map<string, number>();
  const ranked = breaches.map((breach, order) => {
    const rank = seen.get(breach.agent) ?? 0;
    seen.set(breach.agent, rank + 1);
    return { breach, rank, order };
  });
  const shown = ranked.sort((a, b) => a.rank - b.rank).slice(0, MOST_SHOWN);
  const lines = shown
    .sort((a, b) => a.order - b.order)
    .map(({ breach: { time, agent, message } }) => `  ${time}  ${agent}: ${message}`);
  const more = breaches.length - shown.length;
  const rest = more > 0 ? [`  and ${fixed(more, 0)} more, up to ${breaches.at(-1)!.time}. --json lists them all`] : [];
  const agents = seen.size > 1 ? ` by ${fixed(seen.size, 0)} agents` : '';
  return [`${law}: ${counted(breaches.length)}${agents}`, ...lines, ...rest].join('\n');
}

function formatBreaches(folder: string, breaches: readonly Breach[]): string {
  if (breaches.length === 0) return `The audit finds no breach in ${folder}`;
  const parts = LAWS.flatMap((law) => {
    const own = breaches.filter((breach) => breach.law === law);
    return own.length > 0 ? [formatLaw(law, own)] : [];
  });
  return [...parts, `The audit finds ${counted(breaches.length)} in ${folder}`].join('\n\n');
}

export function register(program: Command): void {
  withJson(program.command('audit'))
    .description("check a run's tables against the market's laws")
    .argument('<run>', "the run's folder")
    .action(async (folder: string, { json }: { json?: boolean }) => {
      const { audit } = await import('../../../api/stored/audit.js');
      const result = await audit(folder, terminalControl());
      emit(json, result, ({ breaches }) => formatBreaches(folder, breaches));
      if (result.breaches.length > 0) process.exitCode = 1;
    });
}
