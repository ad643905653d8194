// A plot in SVG, from 0 to `top` upwards. `marks` gets functions that draw a line and a dot.

const calm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

function chart(svg, xTicks, xLabel, yLabel, marks, top = 1) {
  const { width, height } = svg.getBoundingClientRect();
  const [low, high] = [xTicks[0], xTicks.at(-1)];
  const across = (v) => Math.max(0, Math.min((v - low) / (high - low), 1));
  const x = (v) => (52 + (width - 66) * across(v)).toFixed(1);
  const y = (v) => (height - 42 - ((height - 52) * Math.min(v, top)) / top).toFixed(1);
  const line = (points, kind) => {
    const inside = points.filter((_, i) => points.slice(Math.max(i - 1, 0), i + 2)
      .some(([v]) => v >= low && v <= high));
    // A line that leaves the plot ends where it crosses the edge.
    const path = inside.map(([a, b], i) => {
      const edge = Math.min(Math.max(a, low), high);
      const [c, d] = [inside[i - 1], inside[i + 1]].find((p) => p?.[0] >= low && p[0] <= high) ?? [];
      return `${x(a)},${y(edge === a ? b : b + ((d - b) * (edge - a)) / (c - a))}`;
    }).join(" ");
    return `<polyline class="${kind}" points="${path}"/>`;
  };
  const dot = (a, b, kind, r = 4.5) => `<circle class="${kind}" cx="${x(a)}" cy="${y(b)}" r="${r}"/>`;
  svg.innerHTML = [
    ...[0, 0.25, 0.5, 0.75, 1].map((v) => line([[low, v * top], [high, v * top]], "grid")),
    ...[0, top / 2, top].map((v) => `<text x="46" y="${y(v)}" dy="4" text-anchor="end">${v}</text>`),
    ...xTicks.map((v) => `<text x="${x(v)}" y="${height - 24}">${v}</text>`),
    `<text x="${x((low + high) / 2)}" y="${height - 5}">${xLabel}</text>`,
    `<text transform="translate(12 ${y(top / 2)}) rotate(-90)">${yLabel}</text>`,
    ...marks(line, dot),
  ].join("");
}
