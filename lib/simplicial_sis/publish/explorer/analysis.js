// What the explorer shows of each model: its course, its transitions, and its ends for every λ.

const HIGHEST_LAM = 2;
// Without a steady state, each point of a diagram costs a whole course, so they are few and rough.
const DIAGRAM_STEPS = 16, DIAGRAM_TOLERANCE = 1e-4;
// The last time that is shown. Without reinfection, all is over sooner.
const horizon = (process) => (process.recurs ? 120 : 40);
// By this time an outbreak is over, even right at its threshold.
const OVER = 1e5;
// Closer together at the start, where the prevalence changes fastest.
const timesOf = (process) => range(121).map((i) => horizon(process) * (i / 120) ** 2);
const prevalence = (process, shares) => sum(process.infected.map((state) => shares[state]));
// The prevalence, or where nobody is infected twice, the share that the contagion has reached.
const level = (process, shares) => (process.recurs ? prevalence(process, shares) : 1 - shares[0]);

function modelsAt(p) {
  const process = PROCESSES[p.process];
  return {
    individual: closedModel(process, "individual", p),
    pair: closedModel(process, p.motifs, p),
    degree: degreeModel(process, p),
  };
}

// All that does not depend on λ.
function diagram(process, model, rho0) {
  const found = { threshold: threshold(model.growth), fold: null, points: null };
  if (process.recurs) return { ...found, ...model.branch() };
  const points = range(DIAGRAM_STEPS + 1).map((i) => {
    const lam = (HIGHEST_LAM * i) / DIAGRAM_STEPS;
    const endAt = (tolerance) => model.course(lam, rho0, [OVER], tolerance)?.[0];
    const end = endAt(DIAGRAM_TOLERANCE) ?? endAt(); // a rough course can lose its way
    return end && { lam, rho: level(process, end), stable: true };
  });
  const marked = points.map((point, i) => point && { ...point, afterGap: !points[i - 1] });
  return { ...found, points: marked.filter(Boolean) };
}

function regimeOf(process, lam, { threshold, fold }) {
  if (threshold !== null && lam > threshold) return process.recurs ? "endemic" : "outbreak";
  if (fold !== null && lam >= fold) return "bistable";
  return process.recurs ? "disease-free" : "a seed fades";
}

// Where the course does not end as the regime suggests: a few words for the table, and the reason.
function surprise(name, p, regime, path, end) {
  const VISIBLE = 5e-4, grows = regime === "endemic" || regime === "outbreak";
  const smothers = name === "pair" && ["printed", "binomial"].includes(p.motifs) && p.lamDelta > 0;
  if (grows && end < VISIBLE && smothers && path.at(-1) < path.at(-2) + GONE && path.at(-1) < p.rho0) {
    return ["but this seed dies", `ρ0 = ${p.rho0} dies out although λ is above the threshold. With ` +
      `${p.motifs} motif weights, one four-node motif does not vanish with ρ and smothers small ` +
      "seeds. Try a larger ρ0, or another closure."];
  }
  if (regime === "endemic" && end < VISIBLE) {
    return ["but slowly", "So close to the threshold, the seed needs more time than the plot shows."];
  }
  if (regime === "outbreak" && end < VISIBLE) {
    return ["but a tiny one", "So close to the threshold, an outbreak reaches too few to show."];
  }
  if (regime === "disease-free" && end >= VISIBLE) {
    return ["but slowly", "So close to a transition, the contagion needs more time to fade than the plot shows."];
  }
  if (regime === "a seed fades" && end > 10 * p.rho0 && end > 0.1) {
    return ["but not this one", "A tiny seed would fade. This start is large enough for an outbreak."];
  }
  return [];
}

// The last diagrams are kept, so that moving λ or ρ0 costs only the courses.
let kept = {};

function analyse(p) {
  const process = PROCESSES[p.process], models = Object.entries(modelsAt(p));
  const key = JSON.stringify({ ...p, lam: null, rho0: process.recurs || p.rho0 });
  if (kept.key !== key) {
    kept = { key, diagrams: models.map(([, model]) => diagram(process, model, p.rho0)) };
  }
  return Object.fromEntries(models.map(([name, model], i) => {
    const { threshold, fold, points } = kept.diagrams[i];
    const times = timesOf(process);
    const course = model.course(p.lam, p.rho0, process.recurs ? times : [...times, OVER]);
    const path = course?.slice(0, times.length).map((shares) => prevalence(process, shares)) ?? null;
    const end = course ? level(process, course.at(-1)) : null;
    const regime = course && points ? regimeOf(process, p.lam, { threshold, fold }) : "closure breaks down";
    const [caveat, reason] = course ? surprise(name, p, regime, path, end) : [];
    return [name, { path, end, points: points ?? [], fold, threshold, regime, caveat, reason }];
  }));
}
