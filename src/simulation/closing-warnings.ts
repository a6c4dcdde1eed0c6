interface Figures {
  readonly agents: Readonly<
    Record<string, { readonly profit: number; readonly metrics?: Readonly<Record<string, number>> }>
  >;
  readonly prices: readonly { readonly stage: string; readonly product: string; readonly mean: number }[];
  readonly currency: string;
}

/** The share of a store's profit above which its change of charge is worth a warning. */
const MATERIAL = 0.2;

/** What could mislead in a finished run's figures, although no single day went wrong. */
export function closingWarnings({ agents, prices, currency }: Figures): string[] {
  const price = prices.find(({ stage, product }) => stage === 'real-time' && product === 'energy')?.mean ?? 0;
  return Object.entries(agents).flatMap(([id, { profit, metrics = {} }]) => {
    if (metrics.programHours === 0)
      return `${id}: no customer programme ran. One needs enrolled customers, and a run longer than historyDays`;
    const { storedEnergyChange: change = 0 } = metrics;
    const worth = Math.abs(change * price);
    if (worth <= Math.max(1, MATERIAL * Math.abs(profit))) return [];
    const energy = `${Number(Math.abs(change).toPrecision(3))} MWh ${change > 0 ? 'more' : 'less'}`;
    return `${id}: it ends with ${energy} than it began with, which its profit leaves out. That is ${Math.round(worth)} ${currency} at the mean price, and matters less in a longer run`;
  });
}
