import { defineStrategy, shade } from 'powerpit';

/** Offers at cost, and at a markup when the market looks tight. */
export default defineStrategy({
  kind: 'generator',
  // The scenario can change these: strategy: { file: ./strategy.ts, settings: { markup: 0.8 } }
  settings: { markup: 0.5, tightAbove: 110 },

  order(view) {
    const { markup, tightAbove } = view.settings;
    return view.expectedDemand > tightAbove ? shade(view, { markup }) : view.truthful;
  },
});
