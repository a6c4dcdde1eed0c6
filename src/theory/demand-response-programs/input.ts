import { InputError } from '../../errors.js';
import { outOfBounds } from '../../market/quantity.js';
import { Samples } from '../../market/samples.js';
import { randomStream } from '../../math/random.js';
import type { ProgramsInput } from './schema.js';
import { sliceSlots, type Slots } from './slots.js';
import { drawDiscomfort, drawNoise, LARGEST, SMALLEST } from './synthetic.js';

/** Customers times slots. */
const MAX_VALUES = 40_000_000;

interface GivenSeries {
  readonly key: string;
  readonly samples: Samples;
  readonly min: number;
}

function givenSeries({ renewableDeviation, customers }: ProgramsInput): GivenSeries[] {
  const listed = Array.isArray(customers) ? customers : [];
  return [
    { key: 'renewableDeviation', samples: renewableDeviation, min: -LARGEST },
    ...listed.flatMap(({ deviation, discomfort }, i) => [
      { key: `customers[${i}].deviation`, samples: deviation, min: -LARGEST },
      { key: `customers[${i}].discomfort`, samples: discomfort, min: SMALLEST },
    ]),
  ].filter((one): one is GivenSeries => one.samples instanceof Samples);
}

function describeTiming({ samples: { timing } }: GivenSeries): string {
  return `starts at ${new Date(timing!.start).toISOString()} in steps of ${timing!.stepMinutes} minutes`;
}

/** Checks that all the series given cover the same slots, and counts those. */
function countSlots(input: ProgramsInput): number {
  const given = givenSeries(input);
  const count = input.slots ?? given[0]?.samples.values.length;
  if (count === undefined) throw new InputError('slots is missing. It is needed where every series is drawn');
  const timed = given.find((one) => one.samples.timing);
  for (const one of given) {
    const { values, timing } = one.samples;
    if (timing && timed && describeTiming(one) !== describeTiming(timed)) {
      throw new InputError(
        `${one.key} ${describeTiming(one)}, but ${timed.key} ${describeTiming(timed)}. Give the same slots in both`,
      );
    }
    if (values.length !== count) {
      const other = input.slots === undefined ? `${given[0].key} has` : 'slots is';
      throw new InputError(`${one.key} has ${values.length} values, but ${other} ${count}. Give one for each slot`);
    }
    const bounds = { min: one.min, max: LARGEST };
    const bad = values.findIndex((value) => outOfBounds(value, bounds));
    if (bad >= 0) throw new InputError(`${one.key}[${bad}] ${outOfBounds(values[bad], bounds)}`);
  }
  return count;
}

function allSlots(input: ProgramsInput): Slots {
  const { customers, renewableDeviation = { sd: 0, correlation: 0 }, seed } = input;
  const slots = countSlots(input);
  const size = Array.isArray(customers) ? customers.length : customers.count;
  if (size * slots > MAX_VALUES) {
    throw new InputError(`customers: ${size} of them in ${slots} slots make over ${MAX_VALUES} values. Use fewer`);
  }
  const read = (given: Samples | number): Float64Array =>
    given instanceof Samples ? Float64Array.from(given.values) : new Float64Array(slots).fill(given);
  const each = Array.from({ length: size }, (_, i) =>
    Array.isArray(customers)
      ? { deviation: read(customers[i].deviation), discomfort: read(customers[i].discomfort) }
      : {
          deviation: drawNoise(customers.deviation, slots, randomStream(seed, 'deviation', i)),
          discomfort: drawDiscomfort(customers, i, slots, randomStream(seed, 'discomfort', i)),
        },
  );
  const renewable =
    renewableDeviation instanceof Samples
      ? read(renewableDeviation)
      : drawNoise(renewableDeviation, slots, randomStream(seed, 'renewable'));
  const mismatch = renewable.map((value) => 0 - value);
  for (const { deviation } of each) for (let t = 0; t < slots; t++) mismatch[t] += deviation[t];
  return { mismatch, deviations: each.map((one) => one.deviation), discomforts: each.map((one) => one.discomfort) };
}

/** The slots to plan on, and those to score on. */
export function slotsOf(input: ProgramsInput): { history: Slots; scored: Slots } {
  const slots = allSlots(input);
  const { planningSlots } = input;
  if (planningSlots === undefined) return { history: slots, scored: slots };
  if (planningSlots >= slots.mismatch.length) {
    throw new InputError(
      `planningSlots is ${planningSlots}, which leaves none of the ${slots.mismatch.length} slots to score. ` +
        'Lower it, or leave it out to plan and score on all of them',
    );
  }
  return { history: sliceSlots(slots, 0, planningSlots), scored: sliceSlots(slots, planningSlots) };
}
