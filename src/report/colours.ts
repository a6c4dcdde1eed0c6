/** Okabe and Ito's colours, with three of Paul Tol's and two greys. They stay apart under colour blindness. */
export const COLOURS = {
  blue: '#0072b2',
  vermilion: '#d55e00',
  green: '#009e73',
  orange: '#e69f00',
  purple: '#cc79a7',
  sky: '#56b4e9',
  indigo: '#332288',
  wine: '#882255',
  charcoal: '#3d4450',
  yellow: '#f0e442',
};

/** For what is left over. */
export const GREY = '#b8bec7';

const ORDER = Object.values(COLOURS);

/** Past the colours that show as a thin line, they come round again with dashes. */
export function lineLook(place: number): { colour: string; dashed: boolean } {
  const usable = ORDER.length - 1;
  return { colour: ORDER[place % usable], dashed: place >= usable };
}

const CUSTOMARY: readonly (readonly [RegExp, string])[] = [
  [/wind/i, COLOURS.sky],
  [/solar|pv/i, COLOURS.yellow],
  [/hydro|water/i, COLOURS.blue],
  [/nuclear/i, COLOURS.purple],
  [/lignite/i, COLOURS.wine],
  [/coal/i, COLOURS.charcoal],
  [/gas|combined/i, COLOURS.orange],
  [/gas|oil|peak/i, COLOURS.vermilion],
  [/bio/i, COLOURS.green],
];

/** A different colour for each of up to ten technologies: the customary one, where that is still free. */
export function technologyColours(names: readonly string[]): string[] {
  const free = new Set(ORDER);
  const take = (colour?: string): string | undefined => (colour && free.delete(colour) ? colour : undefined);
  return names
    .map((name) => take(CUSTOMARY.find(([pattern, colour]) => free.has(colour) && pattern.test(name))?.[1]))
    .map((colour) => colour ?? take([...free][0]) ?? GREY);
}
