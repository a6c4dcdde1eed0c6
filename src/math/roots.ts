/**
 * Where a non-decreasing function first reaches 0 in [low, high], or the nearer end if it never crosses. `tolerance` is
 * a share of the larger end. This is Chandrupatla's method: inverse quadratic interpolation where that is safe, and else
 * bisection. On a smooth function it takes a quarter of the calls of bisection, which counts when searches are nested.
 */
export function crossing(rising: (x: number) => number, low: number, high: number, tolerance = 1e-12): number {
  let [latest, atLatest] = [low, rising(low)];
  if (atLatest >= 0) return low;
  let [opposite, atOpposite] = [high, rising(high)];
  if (atOpposite < 0) return high;
  const resolution = tolerance * Math.max(Math.abs(low), Math.abs(high));
  for (let step = 0.5; ;) {
    const x = latest + step * (opposite - latest);
    const value = rising(x);
    const crossed = value >= 0 !== atLatest >= 0;
    const dropped = crossed ? opposite : latest;
    const atDropped = crossed ? atOpposite : atLatest;
    if (crossed) [opposite, atOpposite] = [latest, atLatest];
    [latest, atLatest] = [x, value];

    const least = resolution / Math.abs(opposite - latest);
    if (!(least < 0.5)) return (latest + opposite) / 2;
    const along = (latest - opposite) / (dropped - opposite);
    const up = (atLatest - atOpposite) / (atDropped - atOpposite);
    step = 0.5;
    if (up * up < along && (1 - up) ** 2 < 1 - along) {
      const span = (dropped - latest) / (opposite - latest);
      step =
        ((atLatest / (atOpposite - atLatest)) * atDropped) / (atOpposite - atDropped) +
        (((span * atLatest) / (atDropped - atLatest)) * atOpposite) / (atDropped - atOpposite);
    }
    step = Math.min(1 - least, Math.max(least, step));
  }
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
