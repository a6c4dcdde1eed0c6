// What a page hands to its script, as JSON.

export type Point = readonly [x: number, y: number];

export interface Look {
  readonly label: string;
  readonly colour: string;
  readonly dashed?: boolean;
  /** Drawn as an area on top of the areas before it. */
  readonly stacked?: boolean;
}

/** One way to cut a run's time into steps. */
export interface Resolution {
  /** Such as "Daily means"; empty for the run's own intervals. */
  readonly label: string;
  readonly wholeDays: boolean;
  /** The start of each step and the end of the last, in seconds since 1970. */
  readonly edges: readonly number[];
}

export interface Clock {
  readonly timeZone: string;
  /** The finest first. */
  readonly resolutions: readonly Resolution[];
}

export interface TimeLine extends Look {
  /** By resolution, and then by step. */
  readonly values: readonly (readonly (number | null)[])[];
}

export interface TimeChart {
  readonly type: 'time';
  readonly yLabel: string;
  readonly lines: readonly TimeLine[];
}

export interface Trace extends Look {
  readonly points: readonly Point[];
  readonly dots?: boolean;
  /** The low and high end of a bar through each point. */
  readonly spans?: readonly (Point | null)[];
  /** Written beside each point, where there is room. */
  readonly names?: readonly string[];
  /** An `area` is filled, and `points` are not joined. */
  readonly shape?: 'area' | 'points';
}

export interface LineChart {
  readonly type: 'line';
  readonly xLabel: string;
  readonly yLabel: string;
  readonly logarithmic?: { readonly x: boolean; readonly y: boolean };
  readonly lines: readonly Trace[];
}

export interface Auction {
  readonly name: string;
  readonly price: number | null;
  readonly volume: number;
  /** One or two sentences on who set the price. */
  readonly verdict: string;
  /** MW against price. */
  readonly supply: readonly Point[];
  readonly demand: readonly Point[];
  readonly orders: readonly (readonly [agent: string, from: number, to: number, power: number, setter: boolean])[];
  readonly moreOrders: number;
}

export interface ReplayedInterval {
  /** In ISO 8601, with the zone's offset. */
  readonly time: string;
  readonly auctions: readonly Auction[];
  readonly messages: readonly (readonly [stage: string, who: string, what: string, details: string])[];
  readonly moreMessages: number;
}

export interface Replay {
  readonly type: 'replay';
  readonly currency: string;
  readonly intervals: readonly ReplayedInterval[];
  /** The interval shown at first. */
  readonly first: number;
}

export type Widget = TimeChart | LineChart | Replay;
