import { InputError } from '../../errors.js';
import { outOfBounds } from '../../market/settings/quantity.js';
import { Samples } from '../../market/settings/samples.js';
import { randomStream } from '../../math/random.js';
import type { Deviation, ProgramsInput } from './schema.js';
import { sliceSlots, type Slots } from './slots.js';
import { drawDiscomfort, drawNoise, LARGEST, SMALLEST, type Population } from './synthetic.js';

/** Customers times slots. */
const MAX_VALUES = 40_000_000;

interface GivenSeries {
  readonly key: string;
  readonly samples: Samples;
  readonly min: number;
}

function partsOf(key: string, given: Deviation): GivenSeries[] {
  if (given instanceof Samples) return [{ key, samples: given, min: -LARGEST }];
  return [...partsOf(`${key}.forecast`, given.forecast), ...partsOf(`${key}.actual`, given.actual)];
}

function givenSeries({ renewableDeviation: renewable, customers }: ProgramsInput): GivenSeries[] {
  return [
    ...(renewable && !('sd' in renewable) ? partsOf('renewableDeviation', renewable) : []),
    ...(Array.isArray(customers) ? customers : []).flatMap(({ deviation, discomfort }, i) => [
      ...partsOf(`customers[${i}].deviation`, deviation),
      ...(discomfort instanceof Samples
        ? [{ key: `customers[${i}].discomfort`, samples: discomfort, min: SMALLEST }]
        : []),
    ]),
  ];
}

/** How many slots each value of a series stands for. A slot is the finest step of any file with times. */
function spansOf(given: readonly GivenSeries[]): number[] {
  const timed = given.flatMap(({ key, samples: { timing } }) => (timing ? [{ key, ...timing }] : []));
  const [finest] = timed.toSorted((a, b) => a.stepMinutes - b.stepMinutes);
  const odd = timed.find(({ start, stepMinutes }) => start !== finest.start || stepMinutes % finest.stepMinutes !== 0);
  if (odd) {
    const [one, other] = [odd, finest].map(
      ({ key, start, stepMinutes }) =>
        `${key} starts at ${new Date(start).toISOString()} in steps of ${stepMinutes} minutes`,
    );
    throw new InputError(`${one}, but ${other}. Give the same start, and steps that are multiples of the finest`);
  }
  return given.map(({ samples: { timing } }) => (timing ? timing.stepMinutes / finest.stepMinutes : 1));
}

/** Checks that all the series given are usable and cover the same slots, and counts those. */
function countSlots(input: ProgramsInput): number {
  const given = givenSeries(input);
  const lengths = spansOf(given).map((span, k) => span * given[k].samples.values.length);
  const count = input.slots ?? lengths.at(0);
  if (count === undefined) throw new InputError('slots is missing. It is needed where every series is drawn');
  given.forEach(({ key, samples: { values }, min }, k) => {
    if (lengths[k] !== count) {
      const other = input.slots === undefined ? `${given[0].key} covers` : 'slots is';
      throw new InputError(`${key} covers ${lengths[k]} slots, but ${other} ${count}. Give the same slots in each`);
    }
    const bounds = { min, max: LARGEST };
    const bad = values.findIndex((value) => outOfBounds(value, bounds));
    if (bad >= 0) throw new InputError(`${key}[${bad}] ${outOfBounds(values[bad], bounds)}`);
  });
  return count;
}

/** A value for each slot. A coarser series is held. */
function valuesOf(given: Deviation | number, slots: number): Float64Array {
  const values = new Float64Array(slots);
  if (typeof given === 'number') return values.fill(given);
  if (!(given instanceof Samples)) {
    const forecast = valuesOf(given.forecast, slots);
    return valuesOf(given.actual, slots).map((actual, t) => actual - forecast[t]);
  }
  const span = slots / given.values.length;
  for (let t = 0; t < slots; t++) values[t] = given.values[Math.floor(t / span)];
  return values;
}

/** Every customer's, by slot. */
export function drawDiscomforts(customers: Population, slots: number, seed: string | number): Float64Array[] {
  return Array.from({ length: customers.count }, (_, i) =>
    drawDiscomfort(customers, i, slots, randomStream(seed, 'discomfort', i)),
  );
}

export function allSlots(input: ProgramsInput): Slots {
  const { customers, renewableDeviation = { sd: 0, correlation: 0 }, seed } = input;
  const slots = countSlots(input);
  const size = Array.isArray(customers) ? customers.length : customers.count;
  if (size * slots > MAX_VALUES) {
    throw new InputError(`customers: ${size} of them in ${slots} slots make over ${MAX_VALUES} values. Use fewer`);
  }
  const deviations = Array.from({ length: size }, (_, i) =>
    Array.isArray(customers)
      ? valuesOf(customers[i].deviation, slots)
      : drawNoise(customers.deviation, slots, randomStream(seed, 'deviation', i)),
  );
  const discomforts = Array.isArray(customers)
    ? customers.map(({ discomfort }) => valuesOf(discomfort, slots))
    : drawDiscomforts(customers, slots, seed);
  const renewable =
    'sd' in renewableDeviation
      ? drawNoise(renewableDeviation, slots, randomStream(seed, 'renewable'))
      : valuesOf(renewableDeviation, slots);
  const mismatch = renewable.map((value) => 0 - value);
  for (const deviation of deviations) for (let t = 0; t < slots; t++) mismatch[t] += deviation[t];
  return { mismatch, deviations, discomforts };
}

/** The slots to plan on, and those to score on. */
export function slotsOf(input: ProgramsInput, slots = allSlots(input)): { history: Slots; scored: Slots } {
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
