/** 24 hourly values: `base`, apart from the `special` hours. */
export const day = (base, special = {}) => Array.from({ length: 24 }, (_, hour) => special[hour] ?? base);

/** Ten vehicles that need no charge, and together can feed back 2 MW. */
export const cars = {
  count: 10,
  parked: [8, 18],
  capacity: 1,
  chargePower: 0.2,
  dischargePower: 0.2,
  arrivalSoc: 0.5,
  desiredSoc: 0.5,
};
