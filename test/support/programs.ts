import { spawnSync } from 'node:child_process';

/** Debian's Python, which sees the python3-* packages. */
export const PYTHON = '/usr/bin/python3';

function isInstalled(name: string): boolean {
  const [command, ...args] = name.startsWith('python:')
    ? [PYTHON, '-c', 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))', name.slice(7)]
    : ['sh', '-c', 'command -v "$0"', name];
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}

/**
 * Whether to run a test that needs outside programs, as in `it.runIf(needs('gmsh', 'python:meshio'))`.
 * In CI it always runs, so that a missing program fails there.
 */
export const needs = (...names: string[]): boolean => Boolean(process.env.CI) || names.every(isInstalled);
