declare module 'jstat' {
  interface TwoParameters {
    pdf(x: number, a: number, b: number): number;
    cdf(x: number, a: number, b: number): number;
    inv(share: number, a: number, b: number): number;
  }
  const jStat: {
    normal: TwoParameters;
    beta: TwoParameters;
    gamma: TwoParameters;
    lognormal: TwoParameters;
    studentt: { inv(share: number, degreesOfFreedom: number): number };
  };
  export default jStat;
}
