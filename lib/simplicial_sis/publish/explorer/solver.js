// The numerical methods of solve/, on the generated EQUATIONS. States are logarithms of densities.

const add = (a, b, factor = 1) => a.map((x, i) => x + factor * b[i]);
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const rowsOf = (flat, n) => Array.from({ length: n }, (_, i) => flat.slice(i * n, i * n + n));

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

// The stiff Rosenbrock pair of Shampine and Reichelt (1997). Null if the solution breaks down.
function integrate(system, p, y, times, tolerance, extinct = () => false) {
  const d = 1 / (2 + Math.SQRT2), path = [];
  let t = 0, step = 1e-3, budget = 6000;
  for (const stop of times) {
    while (t < stop && !extinct(y)) {
      if (!budget-- || step < 1e-12) return null;
      const h = Math.min(step, stop - t), f0 = system.rates(y, p);
      const w = rowsOf(system.jacobian(y, p), y.length)
        .map((row, i) => row.map((x, j) => (i === j) - h * d * x));
      const k1 = solveLinear(w, f0), f1 = system.rates(add(y, k1, h / 2), p);
      const k2 = add(solveLinear(w, add(f1, k1, -1)), k1), next = add(y, k2, h);
      const k3 = solveLinear(w, system.rates(next, p)
        .map((f, i) => f - (6 + Math.SQRT2) * (k2[i] - f1[i]) - 2 * (k1[i] - f0[i])));
      // Far below what a plot can show, a logarithm may be less exact.
      const allowed = tolerance * (y[1] < -14 ? 100 : 1);
      const error = Math.hypot(...add(add(k1, k2, -2), k3)) * h / 6 / allowed;
      if (error <= 1) [t, y] = [h === step ? t + h : stop, next];
      if (!(error <= 1) || h === step) step = h * Math.min(5, 0.8 * error ** (-1 / 3) || 0.2);
    }
    path.push(y);
  }
  return path;
}

const gone = (y) => y[1] < Math.log(1e-10);
const prevalence = (y) => (gone(y) ? 0 : Math.exp(y[1]));

function evolve(model, p, rho0, times, tolerance) {
  const [s, i] = [Math.max(1 - rho0, 1e-6), Math.max(rho0, 1e-11)].map(Math.log);
  const start = model === "individual" ? [s, i] : [s, i, 2 * s, s + i, 2 * i];
  return integrate(EQUATIONS[model], p, start, times, tolerance, gone);
}

// One Newton correction within the plane normal to `heading`, and the curve's tangent there.
function linearise(model, p, point, heading) {
  const y = point.slice(0, -1), lam = point.at(-1), system = EQUATIONS[model];
  const rates = system.rates(y, { ...p, lam });
  const slope = add(system.rates(y, { ...p, lam: lam + 1 }), rates, -1);
  const rows = rowsOf(system.jacobian(y, { ...p, lam }), y.length).map((r, i) => [...r, slope[i]]);
  const sums = y.length === 2 ? [[0, [1, 1]]] : [[0, [1, 1, 0, 0, 0]], [2, [0, 0, 1, 2, 1]]];
  for (const [row, weights] of sums) {
    rows[row] = [...weights.map((weight, i) => weight * Math.exp(y[i])), 0];
    rates[row] = rows[row].reduce((a, b) => a + b) - 1;
  }
  const tangent = solveLinear([...rows, heading], [...y.map(() => 0), 1]);
  const length = Math.hypot(...tangent);
  return [solveLinear([...rows, heading], [...rates, 0]), tangent.map((x) => x / length)];
}

function correct(model, p, point, heading) {
  for (let i = 0; i < 8; i++) {
    const [change, tangent] = linearise(model, p, point, heading);
    point = add(point, change, -1);
    if (Math.hypot(...change) < 1e-8) return [point, tangent];
  }
  return null;
}

// The endemic branch by pseudo-arclength continuation, with its fold. Null if it is lost.
function branch(model, p) {
  const top = evolve(model, { ...p, lam: 4 }, 0.9, [200], 1e-4)?.[0];
  let here = top && !gone(top) && correct(model, p, [...top, 4], [...top.map(() => 0), -1]);
  if (!here) return null;
  const points = [];
  let fold = null, step = 0.1;
  while (step > 1e-7 && points.length < 600) {
    const [point, heading] = here, lam = point.at(-1), rho = Math.exp(point[1]);
    const ahead = correct(model, p, add(point, heading, step), heading);
    const turns = ahead && fold === null && heading.at(-1) < 0 && ahead[1].at(-1) > 0;
    if (!ahead || dot(ahead[1], heading) < 0.99 || (turns && step > 1e-3)) {
      step /= 2;
      continue;
    }
    points.push({ lam, rho, stable: heading.at(-1) < 0 });
    if (turns && rho >= 0.01) fold = lam;
    if (rho < 0.004 || (heading[1] > 0 && (rho < 0.2 || lam < -1))) {
      return { points, fold: fold ?? (lam < 0 ? 0 : null) };
    }
    [here, step] = [ahead, Math.min(1.5 * step, 0.1)];
  }
  return null;
}

function threshold(model, p) {
  if (model === "individual") return EQUATIONS.individualBranch([0], p)[0];
  const growth = (lam) => {
    const rest = integrate(EQUATIONS.fast, { ...p, lam }, [1, 0], [1e6], 1e-3)?.[0];
    return rest ? EQUATIONS.growth(rest, { ...p, lam })[0] : NaN;
  };
  let [low, high] = [0.01, 8];
  if (growth(low) > 0) return 0;
  if (!(growth(high) > 0)) return null;
  while (high - low > 1e-5) {
    const middle = (low + high) / 2;
    if (growth(middle) > 0) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

// Closer together at the start, where the prevalence changes fastest.
const TIMES = Array.from({ length: 121 }, (_, i) => (i * i) / 120);

function analyse(model, p, rho0) {
  const path = evolve(model, p, rho0, TIMES, 2e-6)?.map(prevalence) ?? null;
  const states = branch(model, p), lamStar = threshold(model, p), fold = states?.fold ?? null;
  let regime = "disease-free";
  if (lamStar !== null && p.lam > lamStar) regime = "endemic";
  else if (fold !== null && p.lam > fold) regime = "bistable";
  if (!path || !states) regime = "closure breaks down";
  return { path, points: states?.points ?? [], fold, threshold: lamStar, regime };
}
