import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../stochastic/arrays.js';
import { JointLaw } from '../../stochastic/laws/joint.js';
import { createLaw, discretise } from '../../stochastic/laws/law.js';
import { normalCdf, normalQuantile } from '../../stochastic/laws/normal.js';
import { normals, uniforms } from '../../stochastic/sampling/draw.js';
import type { LawSpec } from '../../stochastic/types.js';
import { relative, standard, uniform } from './models.js';

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const BY_MOMENTS = ['normal', 'lognormal', 'gamma', 'weibull', 'gumbel', 'uniform'] as const;

function moments(fromNormal: (z: number) => number) {
  const { x, weights } = discretise(fromNormal, 8);
  const mean = x.reduce((sum, value, i) => sum + weights[i] * value, 0);
  return { mean, std: Math.sqrt(x.reduce((sum, value, i) => sum + weights[i] * (value - mean) ** 2, 0)) };
}

describe('laws', () => {
  it('has the tabulated values of the normal law, far into its tail', () => {
    expect(relative(normalCdf(-1), 0.15865525393145707)).toBeLessThan(1e-14);
    expect(relative(normalCdf(-3), 1.3498980316300933e-3)).toBeLessThan(1e-12);
    expect(relative(normalCdf(-8), 6.22096057427174e-16)).toBeLessThan(1e-12);
    expect(normalQuantile(0.975)).toBeCloseTo(1.959963984540054, 12);
  });

  it('gives each law the mean and standard deviation asked for, in any units', () => {
    const check = (law: (typeof BY_MOMENTS)[number], decade: number, variation: number) => {
      const [mean, std] = [10 ** decade, variation * 10 ** decade];
      const found = moments(createLaw({ law, mean, std }).fromNormal);
      expect(relative(found.mean, mean)).toBeLessThan(1e-7);
      expect(relative(found.std, std)).toBeLessThan(1e-5);
    };
    fc.assert(fc.property(fc.constantFrom(...BY_MOMENTS), between(-9, 12), between(0.005, 1.5), check), {
      seed: 1,
      numRuns: 40,
    });
  });

  it('inverts its distribution function, truncated or not', () => {
    const specs: LawSpec[] = [
      ...BY_MOMENTS.map((law) => ({ law, mean: 3, std: 1 })),
      ...BY_MOMENTS.map((law) => ({ law, mean: 3, std: 1, min: 2.5, max: 4.5 })),
      { law: 'normal', mean: 0, std: 1, min: 6 },
      { law: 'beta', alpha: 0.7, beta: 3, min: 1, max: 2 },
      { law: 'beta', mean: 0.3, std: 0.1, lower: 0, upper: 1, max: 0.4 },
      { law: 'triangular', min: 0, mode: 0, max: 4 },
      { law: 'triangular', lower: 0, mode: 1, upper: 4, min: 0.5 },
    ];
    const check = (spec: LawSpec, p: number) => {
      expect(createLaw(spec).cdf(createLaw(spec).quantile(p))).toBeCloseTo(p, 9);
    };
    fc.assert(fc.property(fc.constantFrom(...specs), between(1e-6, 1 - 1e-6), check), { seed: 1, numRuns: 150 });
  });

  it('matches closed forms', () => {
    expect(createLaw({ law: 'normal', mean: 0, std: 1, min: 0 }).mean).toBeCloseTo(Math.sqrt(2 / Math.PI), 10);
    expect(createLaw({ law: 'gamma', shape: 2, scale: 1 }).cdf(1)).toBeCloseTo(1 - 2 / Math.E, 12);
    expect(createLaw({ law: 'weibull', shape: 1, scale: 2, min: 5 }).mean).toBeCloseTo(7, 8);
    expect(createLaw({ law: 'beta', alpha: 2, beta: 1 }).quantile(0.25)).toBeCloseTo(0.5, 12);
    expect(createLaw({ law: 'gumbel', location: 1, scale: 2 }).cdf(1)).toBeCloseTo(1 / Math.E, 12);
    expect(createLaw({ law: 'triangular', min: 0, mode: 1, max: 4 }).std).toBeCloseTo(Math.sqrt(13 / 18), 12);
    expect(createLaw({ law: 'fuzzy', min: 0, mode: [1, 2], max: 4 }).cut!(0.5)).toEqual([0.5, 3]);
  });

  it('recovers a law from its measurements', () => {
    const specs: LawSpec[] = [
      ...BY_MOMENTS.map((law) => ({ law, mean: 30, std: 6 })),
      { law: 'triangular', min: 1, mode: 2, max: 5 },
      { law: 'beta', alpha: 2, beta: 3 },
    ];
    for (const spec of specs) {
      const truth = createLaw(spec);
      const values = tabulate(4000, (i) => truth.quantile((i + 0.5) / 4000));
      for (const law of [createLaw({ law: spec.law, values }), createLaw({ law: 'empirical', values })])
        for (const p of [0.05, 0.5, 0.95])
          expect(Math.abs(law.quantile(p) - truth.quantile(p))).toBeLessThan(0.05 * truth.std);
    }
    const few = createLaw({ law: 'empirical', values: [4, 1, 1, 10] });
    expect(few.mean).toBe(4);
    expect(relative(few.std, moments(few.fromNormal).std)).toBeLessThan(1e-3);
  });

  it.each([
    [{ law: 'normal', mean: 1, std: 0 }, /std is 0/],
    [{ law: 'lognormal', mean: -1, std: 1 }, /mean is -1/],
    [{ law: 'uniform', min: 2, max: 1 }, /not below/],
    [{ law: 'uniform', min: 2 }, /needs max/],
    [{ law: 'normal', mean: 0, std: 1, min: 50 }, /no probability/],
    [{ law: 'beta', mean: 0.5, std: 0.6 }, /no beta law/],
    [{ law: 'gamma', shape: 1, mean: 2 }, /either/],
    [{ law: 'weibull', values: [1, 0, 2] }, /positive/],
    [{ law: 'fuzzy', min: 0, mode: 3, max: 2 }, /mode/],
    [{ law: 'cauchy' }, /unknown law/],
  ])('refuses %j', (spec, cause) => {
    const create = () => createLaw({ ...(spec as LawSpec), name: 'mu' });
    expect(create).toThrow(InputError);
    expect(create).toThrow(/variables\.mu/);
    expect(create).toThrow(cause);
  });
});

describe('joint law', () => {
  it('gives uniform variables the correlation 6 asin(rho / 2) / pi', () => {
    const joint = new JointLaw({ ...uniform(-1, 1, 'a', 'b'), correlations: [{ between: ['a', 'b'], rho: 0.7 }] });
    const x = joint.physical(normals(16384, 2, 'test'));
    const product = x.reduce((sum, value, k) => (k % 2 ? sum + value * x[k - 1] : sum), 0) / 16384;
    expect(3 * product).toBeCloseTo((6 / Math.PI) * Math.asin(0.35), 3);
  });

  it('tabulates a marginal to 1e-7 of its spread', () => {
    const joint = new JointLaw({ variables: [{ name: 'a', law: 'gumbel', mean: 5, std: 1, min: 4 }] });
    const check = (z: number) => {
      expect(joint.physical([z])[0]).toBeCloseTo(joint.laws[0].fromNormal(z), 7);
    };
    fc.assert(fc.property(between(-8, 8), check), { seed: 1 });
  });

  it('refuses correlations that contradict one another', () => {
    const pair = (a: string, b: string, rho: number) => ({ between: [a, b] as const, rho });
    const joint =
      (...correlations: ReturnType<typeof pair>[]) =>
      () =>
        new JointLaw({ ...standard('a', 'b', 'c'), correlations });
    expect(joint(pair('a', 'b', 0.9), pair('b', 'c', 0.9), pair('a', 'c', -0.9))).toThrow(/not positive definite/);
    expect(joint(pair('a', 'x', 0.5))).toThrow(/x is not a random variable/);
    expect(joint(pair('a', 'b', 1))).toThrow(/strictly between/);
    expect(joint(pair('a', 'b', 0.1), pair('b', 'a', 0.2))).toThrow(/twice/);
  });
});

describe('sampling', () => {
  it.each(['sobol', 'latin-hypercube'] as const)(
    '%s puts one point in each stratum of each of 40 variables',
    (sampling) => {
      const u = uniforms(256, 40, 'test', sampling);
      for (let j = 0; j < 40; j++)
        expect(new Set(tabulate(256, (i) => Math.floor(256 * u[40 * i + j]))).size).toBe(256);
    },
  );

  it('scrambles Sobol points without breaking their net', () => {
    const u = uniforms(256, 2, 'test');
    for (const rows of [2, 16, 64]) {
      const boxes = tabulate(256, (i) => [Math.floor(rows * u[2 * i]), Math.floor((256 / rows) * u[2 * i + 1])].join());
      expect(new Set(boxes).size).toBe(256);
    }
    expect(uniforms(256, 2, 'other')).not.toEqual(u);
  });
});
