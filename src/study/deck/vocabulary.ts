// The keywords of a static deck, each with the parameters that are understood. Any other is refused.
import { type Card, refuseAt } from '../../../mesh/formats/abaqus/card.js';
import { canonical, type Vocabulary } from '../../../mesh/formats/abaqus/keyword.js';

const TIMED = 'OP, AMPLITUDE, TIME DELAY';

const MODEL = {
  MATERIAL: 'NAME',
  ELASTIC: 'TYPE, MODULI',
  DENSITY: '',
  EXPANSION: 'TYPE, ZERO',
  PLASTIC: 'HARDENING, DATA TYPE, NUMBER BACKSTRESSES',
  ORIENTATION: 'NAME, SYSTEM, DEFINITION',
  'SOLID SECTION': 'ELSET, MATERIAL, ORIENTATION, CONTROLS, OFFSET',
  TRANSFORM: 'NSET, TYPE',
  'INITIAL CONDITIONS': 'TYPE, INPUT',
  EQUATION: 'INPUT',
  'RIGID BODY': 'NSET, ELSET, PIN NSET, TIE NSET, REF NODE, ROT NODE, POSITION',
  COUPLING: 'CONSTRAINT NAME, REF NODE, SURFACE, ORIENTATION',
  KINEMATIC: '',
  DISTRIBUTING: 'WEIGHTING METHOD, COUPLING, ROTATIONAL COUPLING',
  TIE: 'NAME, POSITION TOLERANCE, ADJUST, CYCLIC SYMMETRY, TYPE, NO ROTATION, NO THICKNESS',
  'CYCLIC SYMMETRY MODEL': 'N, NGRAPH, TIE, ELSET, CHECK',
  'CONTACT PAIR':
    'INTERACTION, TYPE, SMALL SLIDING, ADJUST, TIED, NO THICKNESS, SUPPLEMENTARY CONSTRAINTS, SMOOTH, TRACKING, HCRIT',
  'SURFACE INTERACTION': 'NAME',
  'SURFACE BEHAVIOR': 'PRESSURE-OVERCLOSURE, DIRECT, PENALTY, AUGMENTED LAGRANGE',
  FRICTION: 'SLIP TOLERANCE, ELASTIC SLIP, LAGRANGE',
  'PRE-TENSION SECTION': 'SURFACE, NODE',
};

const ANYWHERE = {
  AMPLITUDE: 'NAME, TIME, DEFINITION, SHIFTX, SHIFTY, SMOOTH, INPUT',
  BOUNDARY: `${TIMED}, FIXED, TYPE`,
  STEP: 'NAME, NLGEOM, INC, INCF, AMPLITUDE, UNSYMM, EXTRAPOLATION, CONVERT SDI, SOLVER',
  RESTART: 'WRITE, FREQUENCY, OVERLAY, NUMBER INTERVAL, TIME MARKS',
};

const HISTORY = {
  STATIC: 'SOLVER, DIRECT, STABILIZE, FACTOR, ALLSDTOL, CONTINUE, TIME RESET, TOTAL TIME AT START',
  CLOAD: `${TIMED}, FOLLOWER`,
  DLOAD: `${TIMED}, FOLLOWER, CONSTANT RESULTANT`,
  DSLOAD: `${TIMED}, FOLLOWER, CONSTANT RESULTANT`,
  TEMPERATURE: `${TIMED}, INPUT`,
  'CONTACT INTERFERENCE': 'SHRINK, OP, TYPE',
  'CONTACT CONTROLS': `RESET, MASTER, SLAVE, MAIN, SECONDARY, STABILIZE, TANGENT FRACTION, AUTOMATIC TOLERANCES,
    ABSOLUTE PENETRATION TOLERANCE, RELATIVE PENETRATION TOLERANCE, STIFFNESS SCALE FACTOR`,
  'END STEP': '',
};

/** Whatever their parameters, these do not change a static answer. */
const INERT = `HEADING, PREPRINT, CONTROLS, SOLVER CONTROLS, SECTION CONTROLS, TIME POINTS, CONDUCTIVITY, SPECIFIC HEAT,
  DAMPING, GAP CONDUCTANCE, PHYSICAL CONSTANTS, OUTPUT, NODE OUTPUT, ELEMENT OUTPUT, CONTACT OUTPUT, ENERGY OUTPUT,
  NODE PRINT, EL PRINT, CONTACT PRINT, SECTION PRINT, ENERGY PRINT, NODE FILE, EL FILE, CONTACT FILE, ENERGY FILE,
  FILE FORMAT, MONITOR, PRINT`;
const MESH =
  'NODE, ELEMENT, NSET, ELSET, SURFACE, SYSTEM, PART, END PART, ASSEMBLY, END ASSEMBLY, INSTANCE, END INSTANCE';

const words = (list: string): string[] => list.split(',').map(canonical).filter(Boolean);
const keywordsOf = (table: Record<string, string>): Map<string, string[]> =>
  new Map(Object.entries(table).map(([name, parameters]) => [canonical(name), words(parameters)]));

const [model, history, inert] = [keywordsOf(MODEL), keywordsOf(HISTORY), new Set(words(INERT))];

export const VOCABULARY: Vocabulary = new Map([
  ...model,
  ...keywordsOf(ANYWHERE),
  ...history,
  ...words(INERT).map((name): [string, string[]] => [
    name,
    ['NSET', 'ELSET', 'SURFACE', 'VARIABLE', 'FIELD', 'HISTORY'],
  ]),
]);

/** Refuses the first keyword or parameter that is not understood, or that stands where it would mean something else. */
export function checkVocabulary(cards: readonly Card[]): void {
  let [steps, open] = [0, false];
  for (const card of cards) {
    const { name, title, unknown } = card;
    if (words(MESH).includes(name) || inert.has(name)) continue;
    if (!VOCABULARY.has(name))
      refuseAt(
        card,
        `${title} is not supported, and it could change the answer. Remove it, or write the study by hand`,
      );
    if (unknown.length > 0)
      refuseAt(
        card,
        `the parameter ${unknown[0]} of ${title} is not supported, and it could change the answer. Remove it`,
      );
    if (name === 'STEP' && open) refuseAt(card, 'the step before is still open. End it with *END STEP');
    if ((history.has(name) || (name === 'BOUNDARY' && steps > 0)) && !open)
      refuseAt(card, `${title} belongs inside a step. Move it`);
    if (model.has(name) && steps > (open ? 1 : 0))
      refuseAt(card, `${title} cannot change the model once a step has been solved. Move it above the first step`);
    if (name === 'STEP') steps++;
    open = name === 'STEP' || (open && name !== 'ENDSTEP');
  }
  if (open)
    refuseAt(
      cards.findLast(({ name }) => name === 'STEP')!,
      'the file ends before this step does. Add *END STEP',
    );
}
