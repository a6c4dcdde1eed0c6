/** Where a non-decreasing function first reaches 0 in [low, high], or the nearer end if it never crosses. */
export function crossing(rising: (x: number) => number, low: number, high: number, tolerance = 1e-12): number {
  if (rising(low) >= 0) return low;
  if (rising(high) < 0) return high;
  while (high - low > tolerance * Math.max(1, Math.abs(low), Math.abs(high))) {
    const middle = (low + high) / 2;
    if (rising(middle) >= 0) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/** Where a function with a single dip is least in [low, high], by golden section. */
export function argMin(cost: (x: number) => number, low: number, high: number, tolerance = 1e-9): number {
  const ratio = (Math.sqrt(5) - 1) / 2;
  let left = high - ratio * (high - low);
  let right = low + ratio * (high - low);
  let atLeft = cost(left);
  let atRight = cost(right);
  while (high - low > tolerance * Math.max(1, Math.abs(low), Math.abs(high))) {
    if (atLeft <= atRight) {
      [high, right, atRight] = [right, left, atLeft];
      left = high - ratio * (high - low);
      atLeft = cost(left);
    } else {
      [low, left, atLeft] = [left, right, atRight];
      right = low + ratio * (high - low);
      atRight = cost(right);
    }
  }
  return (low + high) / 2;
}
