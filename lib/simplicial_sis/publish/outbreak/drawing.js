// The complex on its canvas. Cases are filled and the others hollow, so colour is not the only sign.

const COLOURS = { susceptible: "#8792a0", case: "#d12a55", link: "#8a8a1f", triangle: "#cc79a7" };
// In units of the disc's radius: the half-width of the canvas, and the radius of a person.
const EXTENT = 1.07, RADIUS = 0.034;

// `flashes` are recent infections, each with its `place` and its `strength` from 0 to 1.
function drawComplex(canvas, states, flashes, cursor) {
  const size = Math.round(canvas.clientWidth * devicePixelRatio), scale = size / 2 / EXTENT;
  canvas.width = canvas.height = size;
  const pen = canvas.getContext("2d");
  pen.setTransform(scale, 0, 0, scale, size / 2, size / 2);
  pen.lineCap = "round";
  const trace = (group) => {
    pen.beginPath();
    for (const node of group) pen.lineTo(...COMPLEX.places[node]);
  };
  const circle = (node, radius) => {
    pen.beginPath();
    pen.arc(...COMPLEX.places[node], radius, 0, 2 * Math.PI);
  };
  const fill = (fillStyle) => Object.assign(pen, { fillStyle }).fill();
  const stroke = (strokeStyle, lineWidth) => Object.assign(pen, { strokeStyle, lineWidth }).stroke();

  for (const triangle of COMPLEX.triangles) {
    trace(triangle);
    fill("#8888882e");
  }
  for (const link of COMPLEX.links) {
    trace(link);
    stroke("#888888aa", 0.004);
  }
  for (const { place, strength } of flashes) {
    pen.globalAlpha = strength;
    trace(place);
    if (place.length === 3) fill(COLOURS.triangle);
    if (place.length === 2) stroke(COLOURS.link, 0.03);
  }
  pen.globalAlpha = 1;
  states.forEach((state, node) => {
    circle(node, state ? RADIUS : 0.75 * RADIUS);
    if (state) return fill(COLOURS.case);
    // Rub out the lines behind a hollow node, whatever the theme's background.
    pen.globalCompositeOperation = "destination-out";
    fill("black");
    pen.globalCompositeOperation = "source-over";
    stroke(COLOURS.susceptible, 0.013);
  });
  if (cursor !== null) {
    circle(cursor, 1.9 * RADIUS);
    stroke(getComputedStyle(canvas).color, 0.012);
  }
}

// The node with the least `cost`, given its offset from the point (x, y).
function bestNode([x, y], cost) {
  const costs = COMPLEX.places.map(([a, b]) => cost(a - x, b - y));
  return costs.indexOf(Math.min(...costs));
}

// Null if nobody is near.
function nodeAt(canvas, { clientX, clientY }) {
  const { left, top, width } = canvas.getBoundingClientRect();
  const point = [clientX - left, clientY - top].map((v) => ((2 * v) / width - 1) * EXTENT);
  const node = bestNode(point, Math.hypot), [x, y] = COMPLEX.places[node];
  return Math.hypot(x - point[0], y - point[1]) < 2.5 * RADIUS ? node : null;
}

// The nearest node in a direction, or the same one at the edge.
function nodeTowards(node, [dx, dy]) {
  const FAR = 10;
  return bestNode(COMPLEX.places[node], (x, y) => {
    const along = x * dx + y * dy, aside = Math.abs(x * dy - y * dx);
    return along > aside / 2 ? along + 2 * aside : FAR + Math.hypot(x, y);
  });
}
