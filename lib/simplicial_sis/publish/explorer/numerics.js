// The numerical methods of solve/, in small: linear systems, a stiff solver, continuation, a root.

const add = (a, b, factor = 1) => a.map((x, i) => x + factor * b[i]);
const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);

function solveLinear(matrix, right) {
  const n = right.length, a = matrix.map((row, i) => [...row, right[i]]);
  for (let c = 0; c < n; c++) {
    let best = c;
    for (let r = c + 1; r < n; r++) if (Math.abs(a[r][c]) > Math.abs(a[best][c])) best = r;
    [a[c], a[best]] = [a[best], a[c]];
    for (let r = 0; r < n; r++) {
      const factor = r === c ? 0 : a[r][c] / a[c][c];
      for (let j = c; j <= n; j++) a[r][j] -= factor * a[c][j];
    }
  }
  return a.map((row, i) => row[n] / row[i]);
}

// By differences. The variables are logarithms, so one size of step suits them all.
function jacobian(f, y, value) {
  const STEP = 1e-7;
  const columns = y.map((x, j) => add(f(y.with(j, x + STEP)), value, -1));
  return value.map((_, i) => columns.map((column) => column[i] / STEP));
}

// The stiff Rosenbrock pair of Shampine and Reichelt (1997). Null if the solution breaks down.
function integrate(f, y, times, tolerance, stop = () => false) {
  const d = 1 / (2 + Math.SQRT2), path = [];
  let t = 0, step = 1e-9, budget = 6000;
  for (const end of times) {
    while (t < end && !stop(y)) {
      if (!budget-- || step < 1e-14) return null;
      const h = Math.min(step, end - t), f0 = f(y);
      const w = jacobian(f, y, f0).map((row, i) => row.map((x, j) => (i === j) - h * d * x));
      const k1 = solveLinear(w, f0), f1 = f(add(y, k1, h / 2));
      const k2 = add(solveLinear(w, add(f1, k1, -1)), k1), next = add(y, k2, h);
      const k3 = solveLinear(w, f(next)
        .map((rate, i) => rate - (6 + Math.SQRT2) * (k2[i] - f1[i]) - 2 * (k1[i] - f0[i])));
      // Far below what a plot can show, a logarithm may be less exact.
      const errors = add(add(k1, k2, -2), k3).map((x, i) => (y[i] < -14 ? x / 100 : x));
      const error = (Math.hypot(...errors) * h) / 6 / tolerance;
      if (error <= 1) [t, y] = [h === step ? t + h : end, next];
      if (!(error <= 1) || h === step) step = h * Math.min(5, 0.8 * error ** (-1 / 3) || 0.2);
    }
    path.push(y);
  }
  return path;
}

// Newton's method for curve(point) = 0, within the plane normal to `heading`. Also the tangent.
function correct(curve, point, heading) {
  for (let i = 0; i < 8; i++) {
    const residual = curve(point), rows = [...jacobian(curve, point, residual), heading];
    const change = solveLinear(rows, [...residual, 0]);
    point = add(point, change, -1);
    if (Math.hypot(...change) < 1e-7) {
      const tangent = solveLinear(rows, [...residual.map(() => 0), 1]);
      return [point, tangent.map((x) => x / Math.hypot(...tangent))];
    }
  }
  return null;
}

// The endemic branch from `top` down to `lowestLam`, with its fold. A point ends in λ.
// Null if the curve is lost.
function follow(curve, prevalence, top, lowestLam = -Infinity) {
  let here = correct(curve, top, top.map((_, i) => -(i === top.length - 1)));
  if (!here) return null;
  const points = [], highest = prevalence(here[0]);
  let fold = null, step = 0.1;
  while (step > 1e-7 && points.length < 600) {
    const [point, heading] = here, lam = point.at(-1), rho = prevalence(point);
    const ahead = correct(curve, add(point, heading, step), heading);
    const turns = ahead && fold === null && heading.at(-1) < 0 && ahead[1].at(-1) > 0;
    if (!ahead || dot(ahead[1], heading) < 0.99 || (turns && step > 1e-3)) {
      step /= 2;
      continue;
    }
    const rising = rho > points.at(-1)?.rho;
    points.push({ lam, rho, stable: heading.at(-1) < 0 });
    if (turns && rho >= 0.01) fold = lam;
    if (rho < 0.004 || lam < lowestLam || (rising && (rho < highest / 4 || lam < -1))) break;
    [here, step] = [ahead, Math.min(1.5 * step, 0.15)];
  }
  // Below λ = 0 rates are negative, and anything can happen.
  if (fold === null && points.at(-1)?.lam < 0) return { points, fold: 0 };
  return step > 1e-7 && points.length < 600 ? { points, fold } : null;
}

// The λ at which a seed's growth changes sign, by false position with halving (the Illinois rule).
function threshold(growth) {
  let [a, b] = [0.01, 8].map((lam) => ({ lam, value: growth(lam) }));
  if (a.value > 0) return 0;
  if (!(b.value > 0)) return null;
  for (let i = 0; i < 60 && Math.abs(b.lam - a.lam) > 1e-6 && Math.abs(b.value) > 1e-8; i++) {
    const lam = (a.lam * b.value - b.lam * a.value) / (b.value - a.value), value = growth(lam);
    [a, b] = [value * b.value < 0 ? b : { lam: a.lam, value: a.value / 2 }, { lam, value }];
  }
  return Number.isFinite(b.value) ? b.lam : null;
}
