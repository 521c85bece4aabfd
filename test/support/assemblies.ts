import seedrandom from 'seedrandom';
import { blockMesh } from './blocks.js';

/**
 * A seeded stack of blocks in frictional contact: plane or 3D, of any elements, matching or not, on sloping faces,
 * with gaps, friction up to 1.5, stiffness ratios up to 1e4, in any units, turned and shifted.
 * `margin` comes from statics alone: above 0 an equilibrium exists, and below 0 none does.
 */
export function randomAssembly(seed) {
  const random = seedrandom.alea(`assembly ${seed}`);
  const between = (low, high) => low + (high - low) * random();
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const d = random() < 0.15 ? 3 : 2;
  const order = random() < 0.25 ? 2 : 1;
  const [L, P] = [10 ** between(-3, 3), 10 ** between(-3, 6)];
  const [angle, shift] = [pick([0, between(-3, 3)]), [between(-50, 50), between(-50, 50)]];
  const turned = ([x, y]) => [Math.cos(angle) * x - Math.sin(angle) * y, Math.sin(angle) * x + Math.cos(angle) * y];
  const along = `((x / ${L} - ${shift[0]}) * ${Math.cos(angle)} + (y / ${L} - ${shift[1]}) * ${Math.sin(angle)})`;

  const count = pick([2, 2, 3, 3, 4, 5]);
  const levels = [{ y: 0, slope: 0 }];
  for (let i = 1; i <= count; i++)
    levels.push({ y: levels[i - 1].y + between(2.5, 5), slope: i < count ? pick([0, between(-0.2, 0.2)]) : 0 });
  const height = (level, x) => levels[level].y + levels[level].slope * (x - 5);
  const matching = random() < 0.5;
  const divisions = () =>
    d === 2
      ? [Math.round(between(4, 24 / order)), pick([2, 3, 4])]
      : [Math.round(between(3, 6 / order)), 2, pick([1, 2])];
  const common = { cells: divisions(), shape: pick(d === 2 ? ['tri', 'quad'] : ['tet', 'hex', 'wedge']) };
  const blocks = Array.from({ length: count }, (_, i) => ({
    name: `b${i}`,
    from: [0, 0, 0],
    to: [10, 1, 4],
    ...(matching ? common : { cells: divisions(), shape: pick(d === 2 ? ['tri', 'quad'] : ['tet', 'hex', 'wedge']) }),
    map: ([x, s, z]) => [x, (1 - s) * height(i, x) + s * height(i + 1, x), z],
  }));
  const mesh = blockMesh(blocks, {
    order,
    place: ([x, y, z]) => [...turned([x, y]).map((value, k) => L * (value + shift[k])), L * z],
  });

  const contrast = pick([1, 10, 1e4]);
  const moduli = blocks.map(() => 1e3 * P * contrast ** random());
  const frictions = blocks.map(() => pick([between(0.02, 0.4), between(0.4, 1.5)]));
  const driven = random() < 0.4;
  const force = [P * between(-1, 1) * pick([0.05, 0.4]), -P * (random() < 0.05 ? -1 : 1)];
  const inSpace = (vector) => [...turned(vector), 0].slice(0, d);
  const gap = () =>
    pick([
      0,
      0,
      `${L * between(0, 0.05)} * sin(${between(0.2, 1.5)} * ${along})`,
      L * between(-0.02, driven ? 0.005 : 0.5),
    ]);
  const interfaces = blocks
    .slice(1)
    .map(({ name }, i) => [
      `c${i}`,
      { between: random() < 0.5 ? [name, `b${i}`] : [`b${i}`, name], friction: frictions[i], gap: gap() },
    ]);
  const top = `b${count - 1}_y1`;
  const push = inSpace([L * between(-0.03, 0.03), -L * between(0.01, 0.08) * (count - 1)]);
  const spec = {
    model: d === 3 ? '3d' : pick(['plane-strain', 'plane-stress']),
    materials: Object.fromEntries(blocks.map(({ name }, i) => [name, { young: moduli[i], poisson: between(0, 0.45) }])),
    substructures: Object.fromEntries(blocks.map(({ name }) => [name, { material: name }])),
    interfaces: Object.fromEntries(interfaces),
    supports: [
      { group: 'b0_y0', fix: ['x', 'y', 'z'].slice(0, d) },
      ...(driven ? [{ group: top, displacement: Object.fromEntries(push.map((value, k) => ['xyz'[k], value])) }] : []),
    ],
    loads: driven ? [] : [{ group: top, traction: inSpace(force) }],
  };

  // Each interface must pass the load within its cone, along a line that falls between its ends.
  const margins = levels.slice(1, -1).flatMap(({ y, slope }, i) => {
    const [normal, tangential] = [slope * force[0] - force[1], force[0] + slope * force[1]];
    const offset = ((levels[count].y - y) * force[0]) / normal;
    return normal <= 0 ? [-1] : [1 - Math.abs(tangential) / (frictions[i] * normal), 1 - Math.abs(offset) / 5];
  });
  return { spec, mesh, margin: driven ? 1 : Math.min(...margins) };
}
