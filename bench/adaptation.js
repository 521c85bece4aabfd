// The unknowns that the rotor needs for a true error of 0.1 % in each zone's stress: refined uniformly, adapted in
// energy, and adapted to that stress. All three start from the example's mesh, with linear elements.
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { adapt, solve } from '../dist/index.js';

const STUDY = fileURLToPath(new URL('../examples/rotor/study.yaml', import.meta.url));
const ZONES = ['first_fillet', 'last_fillet', 'bore'];
const TARGET = 1e-3;
/** Each sequence runs on past the target, to show that the error stays below it. */
const [SPLITS, ENERGY_DOFS, QUANTITY_DOFS] = [4, 90_000, 25_000];

async function uniform(order, refine) {
  const overrides = { 'mesh.order': order, 'mesh.refine': refine, 'error.estimator': 'none' };
  const { dofs, quantities } = await solve(STUDY, { overrides });
  return { dofs, quantities: Object.fromEntries(ZONES.map((zone) => [zone, quantities[zone].value])) };
}

const adapted = async (quantity, maxDofs) =>
  (await adapt(STUDY, { overrides: { adapt: { quantity, tolerance: 1e-6, maxDofs } } })).adaptation.meshes;

/** Where the error falls below the target for good, between two meshes on logarithmic axes; NaN if it never does. */
function crossing(meshes, zone, exact) {
  const errors = meshes.map(({ quantities }) => Math.abs(quantities[zone] / exact - 1));
  const miss = errors.findLastIndex((error) => error > TARGET);
  if (miss < 0) return meshes[0].dofs;
  if (miss === meshes.length - 1) return NaN;
  const share = Math.log(errors[miss] / TARGET) / Math.log(errors[miss] / errors[miss + 1]);
  return Math.round(meshes[miss].dofs * (meshes[miss + 1].dofs / meshes[miss].dofs) ** share);
}

export async function adaptationBench() {
  const [coarser, reference] = [await uniform(2, 2), await uniform(2, 3)];
  const split = [];
  for (let refine = 0; refine <= SPLITS; refine++) split.push(await uniform(1, refine));
  const inEnergy = await adapted(undefined, ENERGY_DOFS);
  const zones = [];
  for (const zone of ZONES) {
    const exact = reference.quantities[zone];
    const sequences = [split, inEnergy, await adapted(zone, QUANTITY_DOFS)];
    const [uniform, energy, quantity] = sequences.map((meshes) => crossing(meshes, zone, exact));
    const doubt = Math.abs(coarser.quantities[zone] / exact - 1);
    const met = 10 * quantity <= uniform && 2 * quantity <= energy;
    zones.push({ zone, reference: exact, doubt, uniform, energy, quantity, met });
  }
  return { target: TARGET, referenceDofs: reference.dofs, zones };
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const { target, referenceDofs, zones } = await adaptationBench();
  console.log(`Unknowns for a true error of ${100 * target} %, against ${referenceDofs} quadratic unknowns`);
  console.table(
    zones.map(({ zone, reference, doubt, uniform, energy, quantity, met }) => ({
      zone,
      reference: `${reference.toFixed(3)} ± ${(100 * doubt).toFixed(4)} %`,
      ...{ uniform, energy, quantity },
      'uniform / quantity': +(uniform / quantity).toFixed(1),
      'energy / quantity': +(energy / quantity).toFixed(1),
      'at least 10 and 2': met,
    })),
  );
}
