import type { Order, View } from 'powerpit';

/** Offers at cost, and at half as much again when the market looks tight. */
export default function order(view: View): Order {
  const factor = view.expectedDemand > 110 ? 1.5 : 1;
  return view.truthful.map((value, i) => (i % 2 === 0 ? value * factor : value));
}
