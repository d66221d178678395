// Places the nodes of a network, in no particular unit.

/** @param {Site[]} nodes @param {Link[]} links @returns {Point[]} in the order of the nodes */
export function layOut(nodes, links) {
  const index = new Map(nodes.map((node, i) => [node.name, i]));
  const neighbours = nodes.map(() => /** @type {number[]} */ ([]));
  for (const link of links) {
    const a = index.get(link.a) ?? 0, b = index.get(link.b) ?? 0;
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const located = nodes.filter(isLocated).length;
  return spread(located >= Math.max(2, nodes.length / 2) ? project(nodes, neighbours) : scale(neighbours));
}

/** @param {Site} node */
const isLocated = (node) => node.lat !== undefined && node.lon !== undefined;

/** @param {number[]} values */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / (values.length || 1);

/** An equirectangular projection. A node with no coordinates goes among its neighbours. @param {Site[]} nodes @param {number[][]} neighbours */
function project(nodes, neighbours) {
  const located = nodes.filter(isLocated), lons = located.map((node) => node.lon ?? 0).sort((a, b) => a - b);
  // The map is cut in the widest gap, so a network across the Pacific stays whole.
  const gaps = lons.map((lon, i) => lon - (i ? lons[i - 1] : lons[lons.length - 1] - 360));
  const west = lons[gaps.indexOf(Math.max(...gaps))];
  const squeeze = Math.cos((mean(located.map((node) => node.lat ?? 0)) * Math.PI) / 180);
  const points = nodes.map(({ lat = 0, lon = 0 }) => ({ x: ((lon - west + 360) % 360) * squeeze, y: -lat }));
  const fixed = points.filter((_, i) => isLocated(nodes[i])), loose = [...nodes.keys()].filter((i) => !isLocated(nodes[i]));
  /** @param {Point[]} among */
  const centre = (among) => ({ x: mean(among.map((p) => p.x)), y: mean(among.map((p) => p.y)) });
  const middle = centre(fixed);
  for (const i of loose) points[i] = middle;
  for (let round = 0; round < 30; round++) {
    for (const i of loose) points[i] = neighbours[i].length ? centre(neighbours[i].map((n) => points[n])) : middle;
  }
  return points;
}

/** Hops from one node to all. What it cannot reach lies just beyond the farthest. @param {number[][]} neighbours @param {number} from */
function hops(neighbours, from) {
  const distance = neighbours.map(() => -1), queue = [from];
  distance[from] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (distance[next] < 0) distance[queue[queue.push(next) - 1]] = distance[node] + 1;
    }
  }
  const beyond = distance[queue[queue.length - 1]] + 2;
  return distance.map((d) => (d < 0 ? beyond : d));
}

/** Pivot MDS (Brandes and Pich 2006), refined by stress majorization where that is quick. @param {number[][]} neighbours */
function scale(neighbours) {
  const n = neighbours.length, rows = [];
  for (let nearest = neighbours.map(() => Infinity); rows.length < Math.min(n, 40); ) {
    const row = hops(neighbours, nearest.indexOf(Math.max(...nearest)));
    nearest = nearest.map((d, i) => Math.min(d, row[i]));
    rows.push(row.map((d) => d * d));
  }
  const squares = rows, byRow = squares.map(mean), all = mean(byRow), byNode = neighbours.map((_, i) => mean(squares.map((row) => row[i])));
  const centred = squares.map((row, r) => row.map((d, i) => d - byRow[r] - byNode[i] + all));
  /** @param {number[]} a @param {number[]} b */
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const product = centred.map((a) => centred.map((b) => dot(a, b)));
  /** @type {number[][]} */
  const axes = [];
  for (const seed of [1, 2]) {
    let axis = product.map((_, i) => Math.sin(seed * (i + 1)));
    for (let round = 0; round < 60; round++) {
      const next = product.map((row) => dot(row, axis)), along = axes[0] ? dot(next, axes[0]) : 0;
      const rest = next.map((value, i) => value - along * (axes[0]?.[i] ?? 0)), length = Math.hypot(...rest) || 1;
      axis = rest.map((value) => value / length);
    }
    axes.push(axis);
  }
  const [xs, ys] = axes.map((axis) => {
    const values = neighbours.map((_, i) => dot(centred.map((row) => row[i]), axis));
    const size = Math.sqrt(Math.sqrt(mean(values.map((v) => v * v)))) || 1;
    return values.map((value) => value / size);
  });
  const points = xs.map((x, i) => ({ x: x + 0.01 * Math.cos(i), y: ys[i] + 0.01 * Math.sin(i) }));
  return n <= 200 ? relax(points, neighbours.map((_, i) => hops(neighbours, i))) : points;
}

/** @param {Point[]} points @param {number[][]} distances */
function relax(points, distances) {
  for (let round = 0; round < 80; round++) {
    points.forEach((p, i) => {
      let x = 0, y = 0, weights = 0;
      points.forEach((q, j) => {
        if (i === j) return;
        const d = distances[i][j], weight = 1 / (d * d), stretch = d / (Math.hypot(p.x - q.x, p.y - q.y) || 1);
        x += weight * (q.x + stretch * (p.x - q.x));
        y += weight * (q.y + stretch * (p.y - q.y));
        weights += weight;
      });
      if (weights) Object.assign(p, { x: x / weights, y: y / weights });
    });
  }
  return points;
}

/** @param {Point[]} points */
export function bounds(points) {
  const xs = points.map((p) => p.x), ys = points.map((p) => p.y), x = Math.min(...xs), y = Math.min(...ys);
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/** Moves nodes that share a place onto a small spiral around it. @param {Point[]} points */
function spread(points) {
  const { width, height } = bounds(points), unit = Math.max(width, height) || 1, step = unit / (5 * Math.sqrt(points.length) + 10);
  const taken = new Map(), goldenAngle = 2.39996;
  return points.map(({ x, y }) => {
    const place = `${Math.round((x / unit) * 2000)} ${Math.round((y / unit) * 2000)}`, earlier = taken.get(place) ?? 0;
    taken.set(place, earlier + 1);
    return { x: x + step * Math.sqrt(earlier) * Math.cos(earlier * goldenAngle), y: y + step * Math.sqrt(earlier) * Math.sin(earlier * goldenAngle) };
  });
}
