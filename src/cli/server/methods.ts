// What a client can call: every function of the library, and a few that stand in for objects it cannot hold.
import { firmOf } from '../../agents/firms/schema.js';
import { createGym, type GymEnvironment, type GymOptions } from '../../api/gym.js';
import { load, type ScenarioOptions } from '../../api/run.js';
import { InputError } from '../../errors.js';
import * as library from '../../index.js';
import { openRunFolder } from '../../record/folder.js';
import { nearest } from '../../scenario/document/nearest.js';
import type { Scenario, ScenarioInput } from '../../scenario/load.js';

const gyms = new Map<number, GymEnvironment>();
let opened = 0;

/** The path of each id's strategy. An id that is both an agent's and an owner's stands for the agent. */
function strategyPaths({ agents }: Scenario, ids: readonly string[]): string[] {
  return ids.map((id) => {
    if (agents.some((agent) => agent.id === id)) return `agents.${id}.strategy`;
    if (agents.some((agent) => firmOf(agent) === id)) return `firms.${id}.strategy`;
    const known = agents.flatMap((agent) => [agent.id, firmOf(agent)]);
    throw new InputError(`strategies: "${id}" is no agent and no firm. Did you mean "${nearest(id, known)}"?`);
  });
}

const own = {
  'paths.scenario': async (input: ScenarioInput, ids: string[], options: ScenarioOptions) =>
    strategyPaths(await load(input, { ...options, onWarning: undefined }), ids),
  'paths.run': async (folder: string, ids: string[]) => strategyPaths((await openRunFolder(folder)).scenario, ids),
  async 'gym.open'(input: ScenarioInput, options: GymOptions) {
    const gym = await createGym(input, options);
    gyms.set(++opened, gym);
    return { gym: opened, spaces: gym.spaces };
  },
  'gym.reset': (gym: number, options: Parameters<GymEnvironment['reset']>[0]) => gyms.get(gym)!.reset(options),
  'gym.step': (gym: number, actions: Parameters<GymEnvironment['step']>[0]) => gyms.get(gym)!.step(actions),
  'gym.save': (gym: number, options: Parameters<GymEnvironment['save']>[0]) => gyms.get(gym)!.save(options),
  'gym.close'(gym: number) {
    gyms.get(gym)?.close();
    gyms.delete(gym);
  },
};

const methods = new Map<string, unknown>([...Object.entries(library), ...Object.entries(own)]);

export function methodOf(name: string): (...args: unknown[]) => unknown {
  const method = methods.get(name);
  if (typeof method === 'function') return method as ReturnType<typeof methodOf>;
  throw new InputError(`The engine has no function "${name}". Did you mean "${nearest(name, [...methods.keys()])}"?`);
}
