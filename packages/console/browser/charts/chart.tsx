import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { type Format, formatClock } from '../common/format.js';
import { onThemeChange } from '../common/theme.js';
import { type ChartLine, type ChartStyle, plotOptions } from './plot-options.js';

interface ChartProps {
  label: string;
  /** Epoch milliseconds, one for each point of a line. */
  times: readonly number[];
  lines: readonly ChartLine[];
  format: Format;
  style?: ChartStyle;
}

interface Pointer {
  readonly index: number;
  readonly x: number;
  readonly isOnRight: boolean;
}

export function Swatch({ color }: { color: string | undefined }): JSX.Element {
  return <span class="swatch" style={{ background: color }} />;
}

function Tooltip({ pointer, times, lines, format, style }: ChartProps & { pointer: Pointer }): JSX.Element | null {
  const { index, x, isOnRight } = pointer;
  const time = times[index];
  if (time === undefined) return null;
  return (
    <div class={isOnRight ? 'tooltip flipped' : 'tooltip'} style={{ left: `${x}px` }}>
      <time>{formatClock(time)}</time>
      {(style === 'bands' ? lines.toReversed() : lines).map(({ label, color, points }) => {
        const point = points[index];
        return (
          <p key={color}>
            <Swatch color={color} />
            <span>{label}</span>
            <b>{format.short(style === 'states' && point != null ? point === 1 : point)}</b>
          </p>
        );
      })}
    </div>
  );
}

function pointerOf({ over, cursor: { idx, left = -1 } }: uPlot): Pointer | undefined {
  // The cursor of every chart follows the mouse, but only the chart under it shows figures.
  if (idx == null || left < 0 || !over.matches(':hover')) return undefined;
  return { index: idx, x: over.offsetLeft + left, isOnRight: left > over.clientWidth / 2 };
}

/** Fills its parent's free space. */
export function Chart(props: ChartProps): JSX.Element {
  const { label, times, lines, format, style = 'lines' } = props;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [pointer, setPointer] = useState<Pointer>();
  const data = [times, ...lines.map(({ points }) => points)] as uPlot.AlignedData;
  const looks = JSON.stringify([style, format.tick(1), lines.map(({ color, isSparse }) => [color, isSparse])]);

  useLayoutEffect(() => {
    const element = frame.current!;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const hooks = { setCursor: [(self: uPlot) => setPointer(pointerOf(self))] };
    const created = new uPlot({ ...plotOptions(lines, format, style), ...size(), hooks }, data, element);
    plot.current = created;
    const resizes = new ResizeObserver(() => created.setSize(size()));
    resizes.observe(element);
    const stopFollowing = onThemeChange(() => created.redraw(false));
    return () => {
      stopFollowing();
      resizes.disconnect();
      created.destroy();
    };
  }, [looks]);
  useLayoutEffect(() => plot.current?.setData(data), [times, lines]);

  return (
    <div class="chart">
      <div class="chart-frame" ref={frame} role="img" aria-label={`Chart of ${label}`} />
      {pointer && <Tooltip {...props} pointer={pointer} />}
    </div>
  );
}
