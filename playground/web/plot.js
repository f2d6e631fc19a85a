// The plot of a formula and its derivative. A sample that is null is a gap.

const MARGIN = { left: 46, right: 12, top: 8, bottom: 22 };

/** Round numbers from `low` to `high`, about `count` of them. */
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.8);
  const first = Math.ceil(low / step);
  const all = Array.from({ length: 2 * count }, (_, index) => (first + index) * step);
  return [...new Set(all.filter((tick) => tick <= high))];
}

function tickLabel(tick) {
  const rounded = Number(tick.toPrecision(12));
  const size = Math.abs(rounded);
  return size >= 1e5 || (size > 0 && size < 1e-3) ? rounded.toExponential().replace('+', '') : String(rounded);
}

/** The extent of the samples, less the few near a pole that would flatten the rest. */
function extent(samples) {
  const sorted = samples.filter((y) => y !== null).sort((a, b) => a - b);
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))];
  const [low, high] = [at(0.05), at(0.95)];
  const reach = 4 * (high - low) || Infinity;
  return [low - at(0) > reach ? low : at(0), at(1) - high > reach ? high : at(1)];
}

function verticalRange(curves) {
  const ends = curves.filter((samples) => samples.some((y) => y !== null)).flatMap(extent);
  // Within these bounds, no difference overflows.
  const [low, high] = [Math.min(...ends), Math.max(...ends)].map((end) => Math.max(-1e307, Math.min(end, 1e307)));
  const isFlat = high - low <= Math.abs(high) * 1e-12 + 1e-300;
  const padding = isFlat ? Math.abs(high) / 10 || 1 : (high - low) / 14;
  return [low - padding, high + padding];
}

/** The line breaks at a gap, and at a step that goes against those beside it or dwarfs them. */
function trace(xs, samples, toX, toY) {
  const step = (index) => samples[index] - samples[index - 1];
  const isJump = (index) => {
    const beside = [index - 1, index + 1].map(step).filter(Number.isFinite);
    const isAgainst = beside.every((other) => other * step(index) < 0);
    const isSudden = beside.every((other) => Math.abs(other) * 8 < Math.abs(step(index)));
    return (isAgainst || isSudden) && Math.abs(toY(samples[index]) - toY(samples[index - 1])) > 12;
  };
  return samples.map((y, index) => {
    if (y === null) return '';
    const point = `${toX(xs[index]).toFixed(1)} ${toY(y).toFixed(1)}`;
    return index === 0 || samples[index - 1] === null || isJump(index) ? `M${point}h0` : `L${point}`;
  }).join('');
}

/** `point` is where the formula is being evaluated. */
function drawPlot(svg, { xs, values, derivative }, point) {
  const box = svg.getBoundingClientRect();
  const [width, height] = [box.width - MARGIN.left - MARGIN.right, box.height - MARGIN.top - MARGIN.bottom];
  if (width <= 0) return;
  const curves = Object.entries({ slope: derivative.values, value: values }).filter(([, samples]) => samples);
  const [from, to] = [xs[0], xs.at(-1)];
  const [low, high] = verticalRange(curves.map(([, samples]) => samples));
  const toX = (x) => ((x - from) / (to - from)) * width;
  const toY = (y) => Math.max(-1, Math.min((high - y) / (high - low), 2)) * height;

  const labels = [];
  // The inner picture clips the curves.
  const frame = shape('svg', { x: MARGIN.left, y: MARGIN.top, width, height });
  for (const tick of ticks(from, to, Math.ceil(width / 80))) {
    const x = toX(tick);
    frame.append(shape('line', { class: tick ? 'grid' : 'axis', x1: x, x2: x, y2: height }));
    labels.push(shape('text', { x: MARGIN.left + x, y: box.height - 6, 'text-anchor': 'middle' }, tickLabel(tick)));
  }
  for (const tick of ticks(low, high, Math.ceil(height / 55))) {
    const y = toY(tick);
    frame.append(shape('line', { class: tick ? 'grid' : 'axis', y1: y, y2: y, x2: width }));
    labels.push(shape('text', { x: MARGIN.left - 6, y: MARGIN.top + y + 4, 'text-anchor': 'end' }, tickLabel(tick)));
  }
  for (const [name, samples] of curves) frame.append(shape('path', { class: name, d: trace(xs, samples, toX, toY) }));
  if (point.every(Number.isFinite) && from <= point[0] && point[0] <= to) {
    frame.append(shape('circle', { cx: toX(point[0]), cy: toY(point[1]), r: 5 }));
  }
  svg.replaceChildren(frame, ...labels);
}
