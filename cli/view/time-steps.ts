const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

/** The lengths of time that read well on an axis, in milliseconds. */
export const TIME_STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 91, 365, 3650, 36_500, 365_000, 36_500_000].map((count) => count * DAY),
];

/** The shortest step of which no more than `most` make up a span. */
export const stepFor = (span: number, most: number): number =>
  TIME_STEPS.find((step) => span / step <= most) ?? TIME_STEPS.at(-1)!;
