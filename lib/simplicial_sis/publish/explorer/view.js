// The explorer's controls, its address and its two plots.

const root = document.getElementById("explorer"), form = root.querySelector("form");
const FIELDS = ["lam", "lam_delta", "k", "k_delta", "rho0", "motifs"];
const field = (name) => form.elements[name];
const show = (x) => (x === null || x === undefined ? "none" : x.toFixed(3).replace("-", "−"));

function draw(svg, xMax, xTicks, xLabel, yLabel, marks) {
  const { width, height } = svg.getBoundingClientRect();
  const x = (v) => (46 + (width - 58) * Math.max(0, Math.min(v / xMax, 1))).toFixed(1);
  const y = (v) => (height - 42 - (height - 52) * v).toFixed(1);
  const line = (points, kind) => {
    const inside = points.filter((_, i) => points.slice(Math.max(i - 1, 0), i + 2)
      .some(([v]) => v >= 0 && v <= xMax));
    return `<polyline class="${kind}" points="${inside.map(([a, b]) => `${x(a)},${y(b)}`).join(" ")}"/>`;
  };
  const dot = (a, b, kind) => `<circle class="${kind}" cx="${x(a)}" cy="${y(b)}" r="4.5"/>`;
  svg.innerHTML = [
    ...[0, 0.25, 0.5, 0.75, 1].map((v) => line([[0, v], [xMax, v]], "grid")),
    ...[0, 0.5, 1].map((v) => `<text x="40" y="${y(v)}" dy="4" text-anchor="end">${v}</text>`),
    ...xTicks.map((v) => `<text x="${x(v)}" y="${height - 24}">${v}</text>`),
    `<text x="${x(xMax / 2)}" y="${height - 5}">${xLabel}</text>`,
    `<text transform="translate(12 ${y(0.5)}) rotate(-90)">${yLabel}</text>`,
    ...marks(line, dot),
  ].join("");
}

// A branch as runs of points of one stability, each joined to the next.
function pieces(points) {
  const runs = [];
  for (const { lam, rho, stable } of points) {
    runs.at(-1)?.points.push([lam, rho]);
    if (runs.at(-1)?.stable !== stable) runs.push({ stable, points: [[lam, rho]] });
  }
  return runs;
}

function update() {
  // Each triangle takes two of a node's links.
  field("k_delta").value = Math.min(field("k_delta").value, field("k").value / 2);
  const [lam, lamDelta, k, kDelta, rho0] = FIELDS.map((name) => Number(field(name).value));
  const p = { lam, lamDelta, k, phi: EQUATIONS.clustering([NODES, k, kDelta], {})[0] };
  root.results = {
    individual: analyse("individual", p, rho0),
    pair: analyse(field("motifs").value, p, rho0),
  };
  const results = Object.entries(root.results);
  for (const output of form.querySelectorAll("output")) output.value = field(output.htmlFor).value;
  root.querySelector(".phi").textContent = show(p.phi);
  root.querySelector("tbody").innerHTML = results.map(([name, r]) =>
    `<tr><th>${name}</th><td>${r.regime}</td><td>${show(r.threshold)}</td>` +
    `<td>${show(r.fold)}</td><td>${show(r.path?.at(-1))}</td></tr>`).join("");
  const [course, diagram] = root.querySelectorAll(".plots svg");
  draw(course, TIMES.at(-1), [0, 40, 80, 120], "time μt", "prevalence ρ", (line) =>
    results.map(([name, r]) => line((r.path ?? []).map((rho, i) => [TIMES[i], rho]), name)));
  draw(diagram, 2, [0, 0.5, 1, 1.5, 2], "link infectivity λ", "steady state ρ*", (line, dot) => [
    line([[lam, 0], [lam, 1]], "now"),
    ...results.flatMap(([name, r]) => [
      line([[0, 0], [r.threshold ?? 2, 0]], name),
      ...pieces(r.points).map((run) => line(run.points, run.stable ? name : `${name} unstable`)),
      r.path ? dot(lam, r.path.at(-1), name) : "",
    ]),
  ]);
}

function restore(query) {
  for (const [name, value] of new URLSearchParams(query)) {
    const choices = [...field("motifs").options].map((option) => option.value);
    const valid = name === "motifs" ? choices.includes(value) : Number.isFinite(parseFloat(value));
    if (FIELDS.includes(name) && valid) field(name).value = value;
  }
  update();
}

let frame, pause;
function changed() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(update);
  // Browsers limit how often the address may change.
  clearTimeout(pause);
  pause = setTimeout(() => {
    const query = new URLSearchParams(FIELDS.map((name) => [name, field(name).value]));
    history.replaceState(null, "", `?${query}`);
  }, 200);
}

form.addEventListener("input", changed);
for (const button of form.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    form.reset();
    restore(button.value);
    changed();
  });
}
new ResizeObserver(() => requestAnimationFrame(update)).observe(root.querySelector(".plots"));
restore(location.search);
