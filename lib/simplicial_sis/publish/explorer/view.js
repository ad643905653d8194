// The explorer's controls, its address and its two plots.

const form = root.querySelector("form"), field = (name) => form.elements[name];
const FIELDS = ["process", "lam", "lam_delta", "k", "k_delta", "rho0", "motifs"];
const RUNS = 20;
// In milliseconds.
const HESITATION = 30;
const show = (x) => (x === null ? "none" : x.toFixed(3).replace("-", "−"));
const say = (text) => (root.querySelector("[role=status]").textContent = text);
// The slider of ρ0 holds its logarithm, and this its value, which an address may set more finely.
let rho0 = 0.001;
let settings, runs = [], wanted = 0, timer;
// For those who would like to experiment in the browser's console, and for the tests.
root.live = { Simulation, randomNumbers, randomComplex, PROCESSES, get runs() { return runs; } };

const valueOf = (name) => (name === "rho0" ? rho0 : field(name).value);

function readSettings() {
  // Each triangle takes two of a node's links.
  field("k_delta").value = Math.min(field("k_delta").value, field("k").value / 2);
  const process = valueOf("process");
  for (const option of field("motifs").options) {
    option.disabled = !(option.value in PROCESSES[process].systems);
    if (option.disabled && option.selected) field("motifs").selectedIndex = 0;
  }
  for (const slider of form.querySelectorAll("input")) {
    slider.ariaValueText = slider.previousElementSibling.value = valueOf(slider.id);
  }
  const [lam, lamDelta, k, kDelta] = ["lam", "lam_delta", "k", "k_delta"].map(valueOf).map(Number);
  const phi = clustering(NODES, k, kDelta);
  return { process, lam, lamDelta, k, kDelta, phi, rho0, motifs: valueOf("motifs") };
}

// A branch as stretches of one stability, each joined to the next unless points are missing.
function pieces(points) {
  const stretches = [];
  for (const { lam, rho, stable, afterGap } of points) {
    const last = afterGap ? undefined : stretches.at(-1);
    last?.points.push([lam, rho]);
    if (last?.stable !== stable) stretches.push({ stable, points: [[lam, rho]] });
  }
  return stretches;
}

function draw() {
  const process = PROCESSES[settings.process], times = timesOf(process), { lam } = settings;
  const results = Object.entries(root.results), [left, right] = root.querySelectorAll(".plots svg");
  const overTime = (path) => (path ?? []).map((rho, i) => [times[i], rho]);
  const ticks = range(5).map((i) => (i * horizon(process)) / 4);
  const highest = Math.max(...results.flatMap(([, { path }]) => path ?? []));
  // SIS fills the plot. With immunity there are often far fewer cases at a time.
  const top = [0.2, 0.5].find((x) => process.states > 2 && highest < 0.8 * x) ?? 1;
  chart(left, ticks, "time μt", "prevalence ρ", (line) => [
    ...runs.map(({ path }) => line(overTime(path), "run")),
    ...results.map(([name, { path }]) => line(overTime(path), name)),
  ], top);
  const yLabel = process.recurs ? "steady state ρ*" : "final size";
  chart(right, [0, 0.5, 1, 1.5, HIGHEST_LAM], "link infectivity λ", yLabel, (line, dot) => [
    line([[lam, 0], [lam, 1]], "now"),
    ...results.flatMap(([name, { threshold, points, end }]) => [
      process.recurs ? line([[0, 0], [threshold ?? HIGHEST_LAM, 0]], name) : "",
      ...pieces(points).map((x) => line(x.points, x.stable ? name : `${name} unstable`)),
      end === null ? "" : dot(lam, end, name),
    ]),
    ...runs.map(({ end }) => dot(lam, end, "run", 1.8)),
  ]);
}

function update() {
  settings = readSettings();
  root.results = analyse(settings);
  const process = PROCESSES[settings.process];
  root.querySelector(".phi").textContent = show(settings.phi);
  root.querySelector(".end").textContent = process.recurs ? "Last ρ" : "Final size";
  root.querySelector("tbody").innerHTML = Object.entries(root.results).map(([name, r]) =>
    `<tr><th>${name}</th><td>${[r.regime, r.caveat].filter(Boolean).join(", ")}</td><td>${show(r.threshold)}</td>` +
    `<td>${show(r.fold)}</td><td>${show(r.end)}</td></tr>`).join("");
  const reasons = new Set(Object.values(root.results).map(({ reason }) => reason ?? ""));
  root.querySelector(".reasons").textContent = [...reasons].join(" ").trim();
  draw();
}

function report() {
  const process = PROCESSES[settings.process], count = (x) => x.toLocaleString("en");
  const lasting = runs.filter(({ end }) => end > 0), cases = Math.max(Math.round(rho0 * NODES), 1);
  const mean = show(sum(lasting.map(({ end }) => end)) / lasting.length);
  const plural = (number, one, more) => `${count(number)} ${number === 1 ? one : more}`;
  let outcome = `The mean final size is ${mean}.`;
  if (process.recurs) outcome = `${plural(lasting.length, "lasts", "last")}, at ρ = ${mean}.`;
  if (!lasting.length) outcome = "None lasts.";
  const people = `${count(NODES)} people, of whom ${plural(cases, "starts", "start")} infected`;
  say(`${plural(runs.length, "run", "runs")} on ${people}. ${outcome}`);
}

// One run at a time, so that the page answers meanwhile.
function simulate() {
  clearTimeout(timer);
  if (runs.length >= wanted || !root.isConnected) return;
  runs.push(runOnce(settings, runs.length));
  if (runs.length === wanted) report();
  if (runs.length === wanted || !calm()) draw();
  timer = setTimeout(simulate);
}

function startRuns(count) {
  update();
  wanted = count;
  say(count ? "Simulating…" : "Press Simulate to lay exact runs over the curves.");
  timer = setTimeout(simulate);
}

function restore(query) {
  const given = new URLSearchParams(query);
  for (const name of FIELDS.filter((x) => given.has(x))) {
    const value = given.get(name), { options } = field(name);
    const valid = options ? [...options].some((x) => x.value === value) : Number.isFinite(+(value || NaN));
    if (valid && name === "rho0") rho0 = Math.min(Math.max(value, 10 ** field(name).min), 1);
    else if (valid) field(name).value = value;
  }
  field("rho0").value = Math.log10(rho0);
  runs = [];
  startRuns(Math.min(Math.max(parseInt(given.get("runs")) || 0, 0), 5 * RUNS));
}

let pause, waiting;
function keepInAddress() {
  // Browsers limit how often the address may change, and in Jupyter it is not ours.
  clearTimeout(pause);
  if (root.closest(".jp-Notebook")) return;
  pause = setTimeout(() => {
    const query = new URLSearchParams(FIELDS.map((name) => [name, valueOf(name)]));
    if (wanted) query.set("runs", wanted);
    history.replaceState(null, "", `?${query}`);
  }, 200);
}

form.addEventListener("input", ({ target }) => {
  if (target.id === "rho0") rho0 = Number((10 ** target.value).toPrecision(2));
  [runs, wanted] = [[], 0];
  // The numbers follow the hand at once, and the plots as soon as it hesitates.
  readSettings();
  clearTimeout(waiting);
  waiting = setTimeout(() => startRuns(wanted), HESITATION);
  keepInAddress();
});
field("simulate").addEventListener("click", () => {
  runs = runs.length < 5 * RUNS ? runs : [];
  startRuns(Math.min(runs.length + RUNS, 5 * RUNS));
  keepInAddress();
});
for (const button of form.querySelectorAll("button[value]")) {
  button.addEventListener("click", () => {
    form.reset();
    restore(button.value);
    keepInAddress();
  });
}
new ResizeObserver(() => requestAnimationFrame(draw)).observe(root.querySelector(".plots"));
restore(location.search);
