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

class Simulation {
  constructor(complex, process, random) {
    Object.assign(this, { complex, process, random, time: 0 });
    this.states = new Uint8Array(complex.n);
    this.counts = range(process.states).map((state) => (state ? 0 : complex.n));
    // Where a reaction with 0, 1 or 2 partners can happen: the node, and then its partners.
    const turns = (group) => group.map((_, i) => [...group.slice(i), ...group.slice(0, i)]);
    this.places = [range(complex.n).map((i) => [i]), ...[complex.links, complex.triangles]
      .map((groups) => groups.flatMap(turns))];
  }

  get cases() {
    return sum(this.process.infected.map((state) => this.counts[state]));
  }

  // β and βΔ follow from the complex's own degrees.
  setInfectivities(lam, lamDelta) {
    const [n, links, triangles] = this.places.map((places) => places.length);
    const betas = [(lam * n) / (links || 1), (lamDelta * n) / (triangles || 1)];
    this.rates = this.process.reactions
      .map(({ rate, partners }) => rate(...betas) * this.places[partners.length].length);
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

  // The next change before the time `until`, as the node and its partners. Null if there is none.
  next(until) {
    const { states, counts, rates, random, process: { reactions } } = this;
    const possible = ({ source, partners }, i) =>
      rates[i] > 0 && counts[source] > 0 && partners.every((state) => counts[state] > 0);
    const total = sum(rates);
    if (reactions.some(possible)) {
      while ((this.time -= Math.log(1 - random()) / total) < until) {
        let which = 0;
        for (let x = random() * total; which < rates.length - 1 && (x -= rates[which]) >= 0;) which++;
        const { source, target, partners } = reactions[which], places = this.places[partners.length];
        const place = places[Math.floor(random() * places.length)];
        if (rates[which] > 0 && states[place[0]] === source && fits(partners, place, states)) {
          this.set(place[0], target);
          return place;
        }
      }
    }
    // Waiting times have no memory, so the one that overshot can be dropped.
    this.time = until;
    return null;
  }

  advance(until) {
    while (this.next(until));
  }
}

// Two unlike partners match in either order.
function fits(partners, place, states) {
  if (partners.length < 2) return !partners.length || states[place[1]] === partners[0];
  const first = states[place[1]], second = states[place[2]];
  return (first === partners[0] && second === partners[1])
    || (first === partners[1] && second === partners[0]);
}
