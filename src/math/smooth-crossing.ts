/**
 * The same point as `crossing`, in about a quarter of the calls where the function is smooth, which counts when searches
 * are nested. This is Chandrupatla's method: inverse quadratic interpolation where that is safe, and else bisection.
 */
export function smoothCrossing(rising: (x: number) => number, low: number, high: number, tolerance = 1e-12): number {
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
