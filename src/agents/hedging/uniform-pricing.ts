import { pricingOf, type MarketRules, type Stage } from '../../market/rules.js';
import type { StrategyDefinition } from '../kit/kind.js';

/** Whether energy is paid the clearing price at every stage that trades it. */
export function isUniform(rules: MarketRules): boolean {
  const stages: Stage[] = ['day-ahead', 'real-time'];
  if (rules.intermediateEnergy) stages.push('intermediate');
  return stages.every((stage) => pricingOf(rules, stage, 'energy') === 'uniform');
}

/**
 * For a strategy that offers some energy below its worth because it counts on the clearing price. Paid as bid, that
 * would only give money away, so it orders truthfully instead and says so.
 */
export function needsUniformPricing<Config, Own, Settings extends { name: string }>(
  definition: StrategyDefinition<Config, Own, Settings>,
): StrategyDefinition<Config, Own, Settings> {
  return {
    schema: definition.schema,
    create(settings, config, knowledge) {
      const strategy = definition.create(settings, config, knowledge);
      if (isUniform(knowledge.rules)) return strategy;
      const warning = `\`${settings.name}\` assumes uniform pricing. Since energy is paid as bid, it orders truthfully instead`;
      return { steady: true, order: (view) => view.truthful, warning };
    },
  };
}
