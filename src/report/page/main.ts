// The script of the report. It draws the viewer and the plots from the data in the page.
import { decodeBody } from '../body.js';
import { isRun, isSolve } from '../content/data.js';
import { addCycles } from './cycle-plots.js';
import { addTo, block } from './dom.js';
import { addErrors } from './error-plots.js';
import { addInterfaces } from './interface-plots.js';
import { addResponses } from './response-plots.js';
import { Sliders } from './sliders.js';
import { addHistories, addStatistics } from './statistics-plots.js';
import { addViewer } from './viewer.js';

const text = atob(document.getElementById('data')!.textContent!);
const bytes = new Uint8Array(text.length);
for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
const data = decodeBody(bytes.buffer);
const { result, scene, study } = data;
const sliders = study?.surrogate && new Sliders(data);

const sections = [
  () => (scene ? addViewer(data, sliders) : sliders && addTo('fields', block('wide alone', sliders.panel))),
  () => isRun(result) && addStatistics(data, result),
  () => isSolve(result) && addHistories(data, result),
  () => 'cycles' in result && result.cycles && addCycles(result.cycles),
  () => addResponses(data, sliders),
  () => scene && addInterfaces(data),
  () => addErrors(data),
];
// Each is a task of its own: the page stays usable meanwhile, and a fault in one does not cost the reader the others.
const { port1, port2 } = new MessageChannel();
port1.onmessage = () => {
  if (sections.length > 0) port2.postMessage(0);
  else document.body.dataset.ready = '';
  sections.shift()?.();
};
port2.postMessage(0);
addEventListener('beforeprint', () => sections.splice(0).forEach((add) => add()));
