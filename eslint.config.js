import js from '@eslint/js';
import tseslint from 'typescript-eslint';

// Imports go one way. Each folder lists the folders it may not reach.
const middle = ['stochastic', 'interfaces', 'substructures'];
const outOfReach = {
  base: ['src', ...middle, 'mesh', 'numerics'],
  numerics: ['src', ...middle, 'mesh'],
  mesh: ['src', ...middle],
  stochastic: ['src', 'interfaces', 'substructures', 'mesh'],
  interfaces: ['src', 'stochastic', 'substructures'],
  substructures: ['src', 'stochastic', 'interfaces'],
};

export default tseslint.config(
  { ignores: ['dist', '**/generated', 'results', '**/*.results'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', performance: 'readonly', URL: 'readonly' },
    },
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  Object.entries(outOfReach).map(([folder, banned]) => ({
    files: [`${folder}/**/*.ts`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: `^(\\.\\./)+(${banned.join('|')})/`, message: 'Imports go one way.' }] },
      ],
    },
  })),
);
