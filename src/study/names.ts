import { InputError } from '../../base/errors.js';
import { STUDY_LIMITS } from '../../base/limits.js';
import { suggest } from '../../base/suggest.js';
import { isName, parseExpression } from '../expression/parse.js';
import { constant, type Expression, slotsOf } from '../expression/tree.js';
import { isLaw } from './schema-uncertainty.js';
import type { Value } from './schema-values.js';
import type { Path, Study } from './study.js';

/** An expression with its place in the study, for messages. */
export interface Formula {
  readonly expression: Expression;
  readonly where: string;
}

const COORDINATES = ['x', 'y', 'z', 't'];

/** Gives the names in a study's expressions their meaning. */
export class Names {
  private readonly meanings: Map<string, Expression>;
  private readonly pending = new Map<string, { value: Value; path: Path }>();
  private readonly open: string[] = [];

  /** `given` says what the variables that are fixed or varied stand for; the others keep their constant values. */
  constructor(
    private readonly study: Study,
    given: Iterable<[string, Expression]>,
  ) {
    const { variables, definitions, mesh } = study.spec;
    const builtIn = mesh ? COORDINATES.map((name, slot): [string, Expression] => [name, { kind: 'slot', slot }]) : [];
    this.meanings = new Map([['pi', constant(Math.PI)], ...builtIn]);
    for (const [section, entries] of [
      ['variables', variables],
      ['definitions', definitions],
    ] as const)
      for (const [name, value] of Object.entries(entries)) {
        const where = study.where(section, name);
        if (!isName(name))
          throw new InputError(`${where}: a name has letters, digits and _ only, and starts with no digit.`);
        if (this.meanings.has(name) || (section === 'definitions' && Object.hasOwn(variables, name)))
          throw new InputError(`${where}: the name "${name}" is taken. Choose another.`);
        if (!isLaw(value)) this.pending.set(name, { value, path: [section, name] });
      }
    for (const [name, meaning] of given) this.meanings.set(name, meaning);
  }

  formula(value: Value, ...path: Path): Formula {
    return this.formulaWith(new Map(), value, path);
  }

  /** As `formula`, with more names, which give way to the variables and definitions. */
  formulaWith(extra: ReadonlyMap<string, () => Expression>, value: Value, path: Path): Formula {
    const where = this.study.where(...path);
    const resolve = (name: string): Expression => {
      const meaning = this.meaningOf(name) ?? extra.get(name)?.();
      if (meaning) return meaning;
      if (Object.hasOwn(this.study.spec.variables, name))
        throw new InputError(`${where}: this must be a constant, but "${name}" is random.`);
      const known = [...this.meanings.keys(), ...this.pending.keys(), ...extra.keys()];
      throw new InputError(`${where}: unknown name "${name}". ${suggest(name, known)}`);
    };
    const expression = typeof value === 'number' ? constant(value) : parseExpression(value, where, resolve);
    if (expression.kind === 'number' && !Number.isFinite(expression.value))
      throw new InputError(`${where}: "${value}" gives ${expression.value}, not a finite number.`);
    return { expression, where };
  }

  constant(value: Value, ...path: Path): number {
    const { expression, where } = this.formula(value, ...path);
    if (expression.kind === 'number') return expression.value;
    const [slot] = slotsOf(expression);
    throw new InputError(
      `${where}: this must be a constant, but it depends on ${COORDINATES[slot] ?? 'a variable that varies'}.`,
    );
  }

  positive(value: Value, ...path: Path): number {
    const result = this.constant(value, ...path);
    if (result > 0) return result;
    throw new InputError(`${this.study.where(...path)}: this is ${result}, and must be above 0.`);
  }

  /** Parses every definition, so that a fault in one that is unused is found too. */
  checkAll(): void {
    for (const name of this.pending.keys()) this.meaningOf(name);
  }

  meaningOf(name: string): Expression | undefined {
    const entry = this.pending.get(name);
    if (this.meanings.has(name) || !entry) return this.meanings.get(name);
    const where = this.study.where(...entry.path);
    if (this.open.includes(name))
      throw new InputError(
        `${where}: this depends on itself: ${[...this.open.slice(this.open.indexOf(name)), name].join(' -> ')}.`,
      );
    if (this.open.push(name) > STUDY_LIMITS.definitionDepth)
      throw new InputError(`${where}: definitions are nested over ${STUDY_LIMITS.definitionDepth} deep.`);
    this.meanings.set(name, this.formula(entry.value, ...entry.path).expression);
    this.open.pop();
    return this.meanings.get(name);
  }
}
