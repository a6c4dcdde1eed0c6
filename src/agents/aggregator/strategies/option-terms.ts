// Which of the options that are proposed to it an aggregator signs.
import type { Contract } from '../../../market/contracts.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import { sum } from '../../../math/statistics.js';
import type { Knowledge } from '../../kit/knowledge.js';
import { OPTION, optionsFor, volumeOf } from '../../bargaining/option-letters.js';
import { isKind, isTrusted } from '../../bargaining/trust.js';
import type { AggregatorConfig } from '../schema.js';

/** Whether the buyer calls at the intermediate stage, and as much as it says that it expects to. */
export const isPredictable = ({ buyer }: Contract, knowledge: Knowledge): boolean =>
  isTrusted(knowledge, buyer, 'stochastic');

function isOption({ type, product, seller, buyer, window, power }: Contract, knowledge: Knowledge): boolean {
  const parties = seller === knowledge.id && isKind(knowledge, buyer, 'lse');
  const shape = window[1] === window[0] + 1 && power[0] >= 0 && power[1] >= power[0];
  return type === OPTION && product === 'demand-response' && parties && shape;
}

/**
 * Whether an option pays for itself, even if it is called together with all in its `batch` and those signed earlier. A
 * buyer that is not predictable may call everything or nothing, and the option must pay either way.
 */
function pays(
  offer: Contract,
  batch: readonly Contract[],
  { disutility }: AggregatorConfig,
  knowledge: Knowledge,
): boolean {
  if (offer.premium < 0 && !isPredictable(offer, knowledge)) return false;
  const call = (option: Contract, key: 'meanCall' | 'rmsCall'): number =>
    (isPredictable(option, knowledge) ? option.details?.[key] : undefined) ?? option.power[1];
  const together = (options: readonly Contract[]): number => sum(options.map((option) => call(option, 'rmsCall')));
  // Earlier options were priced without this one, so it also bears what it adds to their cost.
  const beside = together(batch) + 2 * together(optionsFor(knowledge.contracts, offer.window[0]));
  const cost = disutility.linear * call(offer, 'meanCall') + disutility.quadratic * call(offer, 'rmsCall') * beside;
  return offer.premium / knowledge.today.day.hours + offer.strike * call(offer, 'meanCall') >= cost - NEGLIGIBLE;
}

/** Those of one round's offers that fit its capacity and pay. Predictable buyers have first claim on the capacity. */
export function worthSigning(offers: readonly Contract[], config: AggregatorConfig, knowledge: Knowledge): Contract[] {
  const sound = offers.filter((offer) => isOption(offer, knowledge) && pays(offer, [offer], config, knowledge));
  const batch: Contract[] = [];
  for (const offer of sound.toSorted(
    (a, b) => Number(isPredictable(b, knowledge)) - Number(isPredictable(a, knowledge)),
  )) {
    const [interval] = offer.window;
    const volume = volumeOf(optionsFor([...knowledge.contracts, ...batch, offer], interval));
    if (volume <= knowledge.value(config.capacity ?? 0, interval) + NEGLIGIBLE) batch.push(offer);
  }
  return batch.filter((offer) => pays(offer, optionsFor(batch, offer.window[0]), config, knowledge));
}
