import type { Table } from '../../market/model.js';
import type { Key } from './parameters.js';
import type { Scores } from './scores.js';

const SETTINGS: readonly (readonly [title: string, keys: readonly Key[]])[] = [
  ['Prices bid', ['costOffset', 'offsetShare', 'markup', 'markupShare', 'peakMarkup', 'opportunity', 'cycling']],
  ['Bids below cost', ['restartDiscount', 'restartShare', 'troughDiscount', 'support', 'strike']],
  ['Capacity held back', ['unavailable', 'maintenance', 'idle']],
];

const money = (value: number | null): string | null => (value === null ? null : value.toFixed(2));

function errorTable({ currency, later, days, heldOutUnit, before, after }: Scores): Table {
  const parts = [
    [`Held out (every fourth ${heldOutUnit})`, days.heldOut, 'heldOut'],
    ['Fitted', days.fitted, 'fitted'],
    ['All', days.fitted + days.heldOut, 'all'],
  ] as const;
  return {
    title: `Mean absolute error, ${currency}/MWh`,
    columns: ['Period', 'Days', 'Before', 'After'],
    rows: [
      ...(later
        ? [[`From ${later.from}, fitted to earlier days only`, later.days, money(later.before), money(later.after)]]
        : []),
      ...parts.map(([label, count, part]) => [label, count, money(before[part]), money(after[part])]),
    ],
  };
}

function negativeTable({ negativePrices: { observed, before, after } }: Scores): Table {
  const rows = Object.entries({ Observed: observed, Before: before, After: after })
    .filter(() => observed.hours + before.hours + after.hours > 0)
    .map(([label, one]) => [label, one.hours, one.found, money(one.meanPrice), money(one.lowestPrice)]);
  return { title: 'Negative prices', columns: ['Prices', 'Hours', 'Also observed', 'Mean', 'Lowest'], rows };
}

function energyTable({ energy }: Scores): Table {
  const rows = Object.entries(energy).map(([name, { before, after }]) => [name, Math.round(before), Math.round(after)]);
  return { title: 'Energy sold day-ahead, MWh', columns: ['Technology', 'Before', 'After'], rows };
}

function tradeTable({ trade }: Scores): Table {
  const megawatts = (label: string, value: number): [string, number] => [`${label}, MW`, Number(value.toPrecision(3))];
  const rows = trade && [
    megawatts(`Limit of "${trade.agent}" each way`, trade.limit),
    megawatts('Its mean imports', trade.imports),
    megawatts('Its mean exports', trade.exports),
    ...(trade.record
      ? [
          ["Share of the recorded flows' swings left to the price", trade.responsiveShare!],
          megawatts('Mean net imports as recorded', trade.record.netImports),
          megawatts('Mean net imports after the fit', trade.record.after),
          megawatts('Their mean absolute error', trade.record.error),
        ]
      : []),
  ];
  const fuel = trade?.fuelOf === undefined ? '' : `, at the fuel and carbon prices of "${trade.fuelOf}"`;
  return { title: `Trade with the added neighbours${fuel}`, columns: ['Figure', 'Value'], rows: rows ?? [] };
}

function settingTables({ technologies }: Scores): Table[] {
  return SETTINGS.map(([title, all]) => {
    const rows = Object.entries(technologies).filter(([, bids]) => all.some((key) => key in bids));
    const keys = all.filter((key) => rows.some(([, bids]) => key in bids));
    return {
      title,
      columns: ['Technology', ...keys],
      rows: rows.map(([name, bids]) => [name, ...keys.map((key) => bids[key] ?? null)]),
    };
  });
}

/** For the terminal and the page. The errors come first, and of them that on later days. */
export function scoreTables(scores: Scores): Table[] {
  const tables = [errorTable, negativeTable, energyTable, tradeTable, settingTables].flatMap((of) => of(scores));
  return tables.filter(({ rows }) => rows.length > 0);
}
