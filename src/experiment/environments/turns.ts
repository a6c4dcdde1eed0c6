import { setImmediate } from 'node:timers/promises';
import type { DayResult } from '../../clearing/engine.js';
import { InputError, messageOf } from '../../errors.js';
import type { Simulation } from '../../simulation/state.js';
import type { Summary } from '../../simulation/summary.js';

/** One run, which waits whenever its players are asked something. */
export class Turns<Question, Answer> {
  private readonly asked = new Map<string, { question: Question; resolve(answer: Answer): void }>();
  private simulation?: Simulation;
  private ending?: { summary: Summary } | { error: unknown };
  private wake = (): void => {};

  constructor(private readonly players: number) {}

  ask(player: string, question: Question): Promise<Answer> {
    return new Promise((resolve) => {
      this.asked.set(player, { question, resolve });
      this.wake();
    });
  }

  start(simulation: Simulation, onDay?: (result: DayResult) => void): void {
    this.simulation = simulation;
    void this.run(simulation, onDay);
  }

  /** A wrong action is refused before any is taken, so the step can be tried again. */
  answer<Action>(
    actions: Readonly<Record<string, Action>>,
    answerOf: (action: Action, question: Question, player: string) => Answer,
  ): void {
    if (this.ending) throw new InputError('The episode is over. Call reset to start another');
    if (this.asked.size === 0) throw new InputError('The last step has not ended. Await it before the next');
    const extra = Object.keys(actions ?? {}).find((id) => !this.asked.has(id));
    if (extra !== undefined) throw new InputError(`"${extra}" has no observation, so it cannot act in this step`);
    const answers = [...this.asked].map(([id, { question, resolve }]) => {
      try {
        if (actions?.[id] === undefined) throw new Error('it is missing');
        return [resolve, answerOf(actions[id], question, id)] as const;
      } catch (error) {
        throw new InputError(`The action of "${id}" cannot be taken: ${messageOf(error)}`);
      }
    });
    this.asked.clear();
    for (const [resolve, answer] of answers) resolve(answer);
  }

  /** Runs on to the next questions, or to the end. */
  async next(): Promise<{ questions: [player: string, question: Question][]; summary?: Summary }> {
    if (this.asked.size === 0 && !this.ending) await new Promise<void>((resolve) => (this.wake = resolve));
    // The engine asks all agents before it waits for any, so by the next turn of the event loop each has been asked.
    if (this.asked.size < this.players && !this.ending) await setImmediate();
    const { ending } = this;
    if (ending && 'error' in ending) throw ending.error;
    return { questions: [...this.asked].map(([id, { question }]) => [id, question]), summary: ending?.summary };
  }

  close(): void {
    this.simulation?.close();
  }

  private async run(simulation: Simulation, onDay?: (result: DayResult) => void): Promise<void> {
    try {
      while (!simulation.finished) {
        const result = await simulation.step();
        onDay?.(result);
      }
      this.ending = { summary: simulation.summary() };
    } catch (error) {
      this.ending = { error };
    }
    simulation.close();
    this.wake();
  }
}
