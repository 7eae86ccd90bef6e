import uPlot from "uplot";
import { KINDS, type Timeline } from "../protocol.js";
import { TIME_STEPS } from "../time-steps.js";
import { timeText } from "./words.js";

const HEIGHT = 112;

/** A level that occurs at all gets this part of the height, so that one error among a million events shows. */
const LEAST_SHARE = 0.035;

const colorOf = (name: string) => (): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** The timeline as uPlot draws it. Its x is wall time. */
export class StackedBars {
  private readonly plot: uPlot;
  private readonly observer: ResizeObserver;
  private readonly scheme = matchMedia("(prefers-color-scheme: dark)");
  private timeline: Timeline = { from: 0, step: 1, bars: [] };
  private offset = 0;
  /** While somebody chooses, the bars hold still. */
  private isChoosing = false;

  constructor(
    box: HTMLElement,
    onHover: (bar: number | undefined) => void,
    private readonly onChoose: (from: number, to: number) => void,
  ) {
    const axis = { stroke: colorOf("faint"), font: "11px system-ui, sans-serif", ticks: { show: false }, gap: 2 };
    const grid = { stroke: colorOf("line"), width: 1 };
    const paths = uPlot.paths.bars!({ size: [0.85, Infinity], align: 0 });
    const options: uPlot.Options = {
      width: 100,
      height: HEIGHT,
      padding: [6, 40, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: true, y: false, setScale: false } },
      scales: {
        x: { time: false, range: () => [this.wallAt(0), this.wallAt(this.timeline.bars.length)] },
        y: { range: (_, __, most) => [0, most || 1] },
      },
      axes: [
        {
          ...axis,
          size: 20,
          space: 100,
          grid: { show: false },
          incrs: TIME_STEPS,
          values: (_, ticks, __, ___, step) => ticks.map((tick) => timeText(tick, step)),
        },
        {
          ...axis,
          size: 48,
          space: 28,
          grid,
          values: (_, ticks) =>
            ticks.map((tick) => (tick % 1 || tick === 0 ? "" : tick.toLocaleString("en", { notation: "compact" }))),
        },
      ],
      // Each is as tall as itself and all that are more severe, which are drawn over it.
      series: [
        {},
        ...KINDS.toReversed().map((kind) => ({
          paths,
          fill: colorOf(`bar-${kind}`),
          width: 0,
          points: { show: false },
        })),
      ],
      hooks: { setCursor: [({ cursor }) => onHover(cursor.idx ?? undefined)] },
    };
    this.plot = new uPlot(options, [[]], box);
    this.plot.over.addEventListener("pointerdown", this.onPress);
    this.scheme.addEventListener("change", this.redraw);
    this.observer = new ResizeObserver(
      () => box.clientWidth > 0 && this.plot.setSize({ width: box.clientWidth, height: HEIGHT }),
    );
    this.observer.observe(box);
  }

  show(timeline: Timeline | undefined, offset: number): void {
    if (!timeline || this.isChoosing) return;
    [this.timeline, this.offset] = [timeline, offset];
    const { bars } = timeline;
    const least = LEAST_SHARE * Math.max(...bars.map((counts) => counts.reduce((sum, count) => sum + count)));
    const stacks = bars.map((counts) => {
      let [sum, drawn] = [0, 0];
      return counts.map((count) => (drawn = Math.max((sum += count), drawn + (count > 0 ? least : 0))));
    });
    const heights = KINDS.map((_, kind) => stacks.map((stack) => stack[kind]!)).reverse();
    this.plot.setData([bars.map((_, bar) => this.wallAt(bar + 0.5)), ...heights]);
  }

  /** Shades the bars from one to another. */
  mark(span: readonly number[] | undefined): void {
    this.isChoosing = span !== undefined;
    const edges = span ? [Math.min(...span), Math.max(...span) + 1] : [0, 0];
    const [left, right] = edges.map((bar) => this.plot.valToPos(this.wallAt(bar), "x")) as [number, number];
    this.plot.setSelect({ left, width: right - left, top: 0, height: this.plot.over.clientHeight }, false);
  }

  choose(...span: readonly number[]): void {
    const { from, step } = this.timeline;
    this.mark(undefined);
    this.onChoose(from + Math.min(...span) * step, from + (Math.max(...span) + 1) * step);
  }

  destroy(): void {
    this.scheme.removeEventListener("change", this.redraw);
    this.observer.disconnect();
    this.plot.destroy();
  }

  private readonly redraw = (): void => this.plot.redraw(false);

  private readonly onPress = (press: PointerEvent): void => {
    if (press.button !== 0) return;
    this.isChoosing = true;
    addEventListener("pointerup", (release) => this.choose(this.barAt(press), this.barAt(release)), { once: true });
  };

  private barAt({ clientX }: PointerEvent): number {
    const { left, width } = this.plot.over.getBoundingClientRect();
    const { length } = this.timeline.bars;
    return Math.max(0, Math.min(Math.floor(((clientX - left) / width) * length), length - 1));
  }

  private wallAt(bar: number): number {
    return this.timeline.from + this.offset + bar * this.timeline.step;
  }
}
