// How each plant really ran: its available power, its ramps and its minimum times.
import { differs, exceeds, say, SLACK } from '../breach.js';
import { isZonal } from '../evidence/books.js';
import type { Evidence, Plant } from '../evidence/evidence.js';
import { leastAfter, limitsAt, limitsOf, maySpill, reachAfter, runnable, stopsFrom, type Limits } from './plant.js';

/** A plant at the end of an interval. A run without `initialOutput` starts from nothing known. */
export interface Standing {
  readonly output?: number;
  /** Where a spill may be unlisted, `output` is the least that it can have produced, and this the most. */
  readonly atMost?: number;
  readonly on?: boolean;
  /** For how long it has been on, or off. It is infinite where no minimum time is left over. */
  readonly hours: number;
}

export interface Running {
  readonly plant: Plant;
  readonly limits: Limits;
  /** Before each interval, and lastly at the day's end. */
  readonly standings: readonly Standing[];
}

function checkRange(evidence: Evidence, running: Running, t: number, before: Standing, now: Standing): void {
  const { plant } = running;
  const limits = limitsAt(evidence, plant, running.limits, 'real-time', t);
  const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
  const { output = 0, on } = now;
  const { output: last } = before;
  const available = runnable(evidence, plant, 'real-time', t);
  const least = leastAfter(limits, available, last);
  const reach = reachAfter(limits, before.atMost ?? last, before.on);
  if (exceeds(output, available ?? 0)) breach(say`it produces ${output} MW, but has ${available ?? 0} available`);
  else if (limits.switched && !on) {
    const from = stopsFrom(limits);
    if (differs(output, 0)) breach(say`it produces ${output} MW while it is off`);
    else if (last !== undefined && exceeds(last, from) && available && !exceeds(last - limits.rampDown, available))
      breach(say`it stops from ${last} MW, but can stop only from ${from}`);
  } else if (exceeds(output, reach)) breach(say`it rises from ${last!} to ${output} MW, but can reach only ${reach}`);
  else if (available === undefined && limits.switched && limits.minimum > 0) breach('it is on, but cannot run');
  else if (exceeds(least, output)) {
    if (least === limits.minimum || last === undefined)
      breach(say`it produces ${output} MW, but its least output is ${least}`);
    else breach(say`it falls from ${last} to ${output} MW, but can ramp down only to ${least}`);
  }
}

function checkSwitch(evidence: Evidence, plant: Plant, t: number, { on, hours }: Standing): void {
  const least = on ? plant.config.minUpHours : plant.config.minDownHours;
  if (hours > least - 1e-6) return;
  if (!on) evidence.breach('minimum-time', plant, t, say`it starts after ${hours} hours off, but must rest ${least}`);
  else if (runnable(evidence, plant, 'real-time', t))
    evidence.breach('minimum-time', plant, t, say`it stops after ${hours} hours on, but must run ${least}`);
}

/** An intermediate position starts from the real output, and may be less than the plant must produce. */
function checkIntermediate(evidence: Evidence, { plant, limits }: Running, t: number, before: Standing): void {
  const sold = evidence.energy.intermediate.at(t, plant.place);
  const most = Math.min(
    runnable(evidence, plant, 'intermediate', t) ?? 0,
    reachAfter(limits, before.atMost ?? before.output, before.on),
  );
  const least = Math.min(0, limits.minimum);
  if (exceeds(sold, most) || exceeds(least, sold))
    evidence.breach('delivery', plant, t, say`its intermediate position of ${sold} MW is outside ${least} to ${most}`);
}

function checkPlant(evidence: Evidence, plant: Plant, first?: Standing): Running {
  const { initialOutput, initialHours = Infinity, mustRun } = plant.config;
  const initial = { output: initialOutput, on: initialOutput === undefined ? undefined : initialOutput > 0 };
  const standings = [first ?? { ...initial, hours: initialHours }];
  const limits = limitsOf(evidence, plant);
  const running = { plant, limits, standings };
  const { count, hours } = evidence.day;
  const spills = evidence.states.of('spilled');

  for (let t = 0; t < count; t++) {
    const before = standings[t];
    const sold = evidence.energy['real-time'].at(t, plant.place);
    const available = runnable(evidence, plant, 'real-time', t);
    const committed = limits.switched ? evidence.state(plant, 'committed', t) > 0 : undefined;
    const forced = committed === false ? 0 : leastAfter(limits, available, before.output) - sold;
    const spilled = evidence.unlistedSpill ? Math.max(0, forced) : spills.at(t, plant.place);
    if (spilled < -SLACK || exceeds(Math.min(0, limits.minimum), sold))
      evidence.breach('delivery', plant, t, say`it has a real-time position of ${sold} MW, and spills ${spilled}`);

    const output = sold + spilled;
    const on = committed ?? (mustRun ? available !== undefined : output > 1e-9);
    const mayHide = on && evidence.unlistedSpill && maySpill(evidence, 'real-time', t, plant.node);
    const atMost = mayHide ? Math.min(available ?? 0, reachAfter(limits, before.atMost ?? before.output)) : undefined;
    const switches = limits.switched && before.on === !on;
    const now = { output, atMost, on, hours: switches ? hours : limits.switched ? before.hours + hours : Infinity };
    if (switches) checkSwitch(evidence, plant, t, before);
    if (evidence.rules.intermediateEnergy && !isZonal(evidence.scenario))
      checkIntermediate(evidence, running, t, before);
    checkRange(evidence, running, t, before, now);
    standings.push(now);
  }
  return running;
}

/** `yesterday` is empty on a run's first day. */
export function checkRunning(evidence: Evidence, yesterday: readonly Running[]): Running[] {
  return evidence.all('generator').map((plant, i) => checkPlant(evidence, plant, yesterday[i]?.standings.at(-1)));
}
