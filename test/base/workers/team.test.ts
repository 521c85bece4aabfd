import { expect, test } from 'vitest';
import { clearTeamMemory, createTeamMemory, Team } from '../../../base/workers/team.js';

function count(team) {
  const visits = team.ints(1000);
  team.ranges(visits.length, (from, to) => visits.subarray(from, to).forEach((_, i) => visits[from + i]++));
  return [...visits];
}

test('a member that comes late finds the work done, and does none of it again', () => {
  const memory = createTeamMemory(4000);
  const once = Array(1000).fill(1);
  expect(count(new Team(memory))).toEqual(once);
  expect(count(new Team(memory))).toEqual(once);
  clearTeamMemory(memory);
  expect(count(new Team(memory))).toEqual(once);
});

test('a member does not wait for the job of one that has failed', () => {
  const memory = createTeamMemory(8);
  const [first, second] = [new Team(memory), new Team(memory)];
  const fail = () => {
    throw new Error('no stiffness');
  };
  expect(() => first.run(() => first.all(fail))).toThrow('no stiffness');
  expect(second.run(() => (second.all(fail), 'a result'))).toBeUndefined();
});
