// The exact process on a complex {n, links, triangles}, with time in units of 1/μ.
//
// Each reaction is tried at its full rate in every place where it could happen, and takes effect if
// the states there fit it. That is the library's method, for one grid point.

const range = (n) => Array.from({ length: n }, (_, i) => i);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

// Numbers in [0, 1) from a seed: a counter, scrambled by the finaliser of MurmurHash3.
function randomNumbers(seed) {
  const scramble = (x) => {
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (x ^ (x >>> 16)) >>> 0;
  };
  let counter = scramble(seed);
  return () => scramble((counter = (counter + 0x9e3779b9) | 0)) / 2 ** 32;
}

// Each member of each group in turn, followed by its partners. In one array they stay in the cache.
function placesIn(groups, partners) {
  const size = partners + 1, count = groups.length * size, nodes = new Int32Array(count * size);
  let at = 0;
  for (const group of groups) {
    for (let turn = 0; turn < size; turn++) {
      for (let i = 0; i < size; i++) nodes[at++] = group[(turn + i) % size];
    }
  }
  return { size, count, nodes };
}

class Simulation {
  constructor(complex, process, random) {
    Object.assign(this, { complex, process, random, time: 0 });
    this.states = new Uint8Array(complex.n);
    this.counts = range(process.states).map((state) => (state ? 0 : complex.n));
    // Where a reaction with 0, 1 or 2 partners can happen.
    this.places = [range(complex.n).map((i) => [i]), complex.links, complex.triangles].map(placesIn);
  }

  get cases() {
    return sum(this.process.infected.map((state) => this.counts[state]));
  }

  // β and βΔ follow from the complex's own degrees.
  setInfectivities(lam, lamDelta) {
    const [n, links, triangles] = this.places.map(({ count }) => count);
    const betas = [(lam * n) / (links || 1), (lamDelta * n) / (triangles || 1)];
    this.rates = this.process.reactions
      .map(({ rate, partners }) => rate(...betas) * this.places[partners.length].count);
  }

  set(node, state) {
    this.counts[this.states[node]]--;
    this.counts[state]++;
    this.states[node] = state;
  }

  // Add this many seeds, among the nodes in the first state.
  seed(count) {
    const free = range(this.complex.n).filter((node) => !this.states[node]);
    for (let i = 0; i < count && free.length; i++) {
      const [node] = free.splice(Math.floor(this.random() * free.length), 1);
      this.set(node, this.process.infected[0]);
    }
  }

  // Whether some reaction finds all its states in the population.
  get canChange() {
    const { counts, rates } = this;
    return this.process.reactions.some(({ source, partners }, i) =>
      rates[i] > 0 && counts[source] > 0 && partners.every((state) => counts[state] > 0));
  }

  // The next change before the time `until`, as the node and its partners. Null if there is none.
  next(until) {
    return this.advance(until, true);
  }

  advance(until, stopAtChange = false) {
    const { states, counts, rates, random, process: { reactions } } = this, total = sum(rates);
    let alive = this.canChange;
    while (alive && (this.time -= Math.log(1 - random()) / total) < until) {
      let which = 0;
      for (let x = random() * total; which < rates.length - 1 && (x -= rates[which]) >= 0;) which++;
      const { source, target, partners } = reactions[which];
      const { size, count, nodes } = this.places[partners.length];
      const at = size * Math.floor(random() * count);
      if (rates[which] > 0 && states[nodes[at]] === source && fits(partners, nodes, at, states)) {
        this.set(nodes[at], target);
        if (stopAtChange) return [...nodes.subarray(at, at + size)];
        alive = counts[source] > 0 || this.canChange;
      }
    }
    // Waiting times have no memory, so the one that overshot can be dropped.
    this.time = until;
    return null;
  }
}

// Two unlike partners match in either order.
function fits(partners, nodes, at, states) {
  if (partners.length < 2) return !partners.length || states[nodes[at + 1]] === partners[0];
  const first = states[nodes[at + 1]], second = states[nodes[at + 2]];
  return (first === partners[0] && second === partners[1])
    || (first === partners[1] && second === partners[0]);
}
