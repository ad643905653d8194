// What the explorer shows of each model: its course, its transitions, and its ends for every λ.

const HIGHEST_LAM = 2;
// Without a steady state, each point of a diagram costs a whole course, so they are few and rough.
const DIAGRAM_STEPS = 16, DIAGRAM_TOLERANCE = 1e-4;
// The last time that is shown. Without reinfection, all is over sooner.
const horizon = (process) => (process.recurs ? 120 : 40);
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
    const endAt = (tolerance) => model.course(lam, rho0, [horizon(process)], tolerance)?.[0];
    const end = endAt(DIAGRAM_TOLERANCE) ?? endAt(); // a rough course can lose its way
    return end && { lam, rho: level(process, end), stable: true };
  });
  const marked = points.map((point, i) => point && { ...point, afterGap: !points[i - 1] });
  return { ...found, points: marked.filter(Boolean) };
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
    const course = model.course(p.lam, p.rho0, timesOf(process));
    let regime = process.recurs ? "disease-free" : "a seed fades";
    if (threshold !== null && p.lam > threshold) regime = process.recurs ? "endemic" : "outbreak";
    else if (fold !== null && p.lam > fold) regime = "bistable";
    if (!course || !points) regime = "closure breaks down";
    const path = course?.map((shares) => prevalence(process, shares)) ?? null;
    const end = course ? level(process, course.at(-1)) : null;
    return [name, { path, end, points: points ?? [], fold, threshold, regime }];
  }));
}
