// The canvas of the viewer: its camera, its labels and the value under the pointer.
import {
  DoubleSide,
  type Intersection,
  Mesh,
  MeshBasicMaterial,
  MOUSE,
  OrthographicCamera,
  Raycaster,
  TOUCH,
  Vector2,
  Vector3,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { dot } from '../../../numerics/small.js';
import { block, eachFrame, element } from './dom.js';
import { type Drawing, FLAT_COLOURS } from './drawing.js';
import { geometryOf, type Painter, webglPainter } from './painter.js';
import { softwarePainter } from './software-painter.js';

export interface Pin {
  readonly text: string;
  readonly at: Vector3;
}

/** The stage keeps its shape at any width, so that the printed picture is the one on the screen. */
const [WIDTH, HEIGHT] = [760, 560];

function paletteOf(ramp: string[]): Uint8Array {
  const context = element('canvas', { width: 256, height: 1 }).getContext('2d')!;
  [...ramp, ...FLAT_COLOURS].forEach((colour, i) => Object.assign(context, { fillStyle: colour }).fillRect(i, 0, 1, 1));
  return new Uint8Array(context.getImageData(0, 0, 256, 1).data);
}

export class Stage {
  private readonly canvas = element('canvas', { role: 'img', ariaLabel: 'The model, coloured by the chosen field' });
  private readonly labels = block('labels');
  private readonly probe = block('probe');
  readonly node = block('stage', this.canvas, this.labels, this.probe);
  private readonly camera = new OrthographicCamera(-WIDTH / HEIGHT, WIDTH / HEIGHT, 1, -1, 0, 8);
  private readonly controls = new OrbitControls(this.camera, this.canvas);
  private readonly painter: Painter;
  private readonly target = new Mesh(undefined, new MeshBasicMaterial({ side: DoubleSide }));
  private drawing?: Drawing;
  private pins: Pin[] = [];
  private textOf: (value: number) => string = String;
  /** The picture keeps fitting its frame until the reader moves it. */
  private moved = false;
  private dragging = false;

  constructor(private readonly dimension: number) {
    const { canvas, controls } = this;
    const fast = webglPainter(canvas, dimension === 3);
    const density = fast ? 2 : 1.5;
    Object.assign(canvas, { width: density * WIDTH, height: density * HEIGHT });
    this.painter = fast ?? softwarePainter(canvas, dimension === 3);
    Object.assign(controls, { zoomToCursor: true, enableZoom: false, zoomSpeed: 2 });
    if (dimension === 2) {
      controls.enableRotate = false;
      controls.mouseButtons.LEFT = MOUSE.PAN;
      controls.touches.ONE = TOUCH.PAN;
    }
    const repaint = eachFrame(() => this.paint());
    controls.addEventListener('change', repaint);
    controls.addEventListener('start', () => (this.moved = this.dragging = true));
    controls.addEventListener('end', () => {
      this.dragging = false;
      repaint();
    });
    // The wheel scrolls the page until the picture is clicked.
    canvas.onpointerdown = () => (controls.enableZoom = true);
    canvas.onpointerleave = () => {
      controls.enableZoom = false;
      this.probe.replaceChildren();
    };
    canvas.onpointermove = (event) => event.buttons || this.pick(event);
    this.reset();
  }

  show(drawing: Drawing, ramp: string[], pins: Pin[], textOf: (value: number) => string): void {
    Object.assign(this, { drawing, pins, textOf });
    this.target.geometry = geometryOf(drawing.triangles);
    this.painter.load(drawing, paletteOf(ramp));
    if (!this.moved) this.fit();
    this.paint();
  }

  reset(): void {
    this.moved = false;
    this.controls.target.set(0, 0, 0);
    this.camera.position.fromArray(this.dimension === 3 ? [1.7, 1.5, 3.3] : [0, 0, 4]);
    this.controls.update();
    this.fit();
  }

  private fit(): void {
    const { camera, controls, drawing } = this;
    if (!drawing?.triangles.length) return;
    camera.updateMatrixWorld();
    const seen = this.target.geometry.clone().applyMatrix4(camera.matrixWorldInverse);
    seen.computeBoundingBox();
    const [size, centre] = [seen.boundingBox!.getSize(new Vector3()), seen.boundingBox!.getCenter(new Vector3())];
    const shift = centre.setZ(0).applyQuaternion(camera.quaternion);
    camera.position.add(shift);
    controls.target.add(shift);
    camera.zoom = 1.86 / Math.max(size.y, (size.x * HEIGHT) / WIDTH);
    camera.updateProjectionMatrix();
    controls.update();
  }

  private paint(): void {
    const { camera } = this;
    if (!this.drawing) return;
    camera.updateMatrixWorld();
    this.painter.paint(camera);
    const placed = (node: HTMLElement, { x, y }: Vector3): HTMLElement => {
      Object.assign(node.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
      return node;
    };
    const axes = ['x', 'y', 'z'].slice(0, this.dimension).flatMap((name, k) => {
      const { x, y } = new Vector3().setComponent(k, 1).transformDirection(camera.matrixWorldInverse);
      const corner = new Vector3(-0.9, -0.87);
      const line = placed(block('axis'), corner);
      line.style.transform = `rotate(${Math.atan2(-y, x)}rad) scaleX(${Math.hypot(x, y)})`;
      return [line, placed(block('axis-name', name), corner.add(new Vector3(0.085 * x, (0.085 * y * WIDTH) / HEIGHT)))];
    });
    const pins = this.pins.map(({ text, at }) => {
      const seen = at.clone().project(camera);
      // The search goes through every triangle, which would slow a drag.
      const hit = this.dimension === 3 && !this.dragging && this.hitAt(seen.x, seen.y);
      const behind = hit && hit.point.clone().project(camera).z < seen.z && hit.point.distanceTo(at) > 0.01;
      const kind = `pin${seen.x > 0.6 ? ' left' : ''}${behind ? ' behind' : ''}`;
      return placed(block(kind, element('span', {}, text)), seen);
    });
    this.labels.replaceChildren(...axes, ...pins);
  }

  /** The nearest face at a place of the picture, whose coordinates run from −1 to 1. */
  private hitAt(x: number, y: number): Intersection | undefined {
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2(x, y), this.camera);
    return ray.intersectObject(this.target)[0];
  }

  private pick({ offsetX, offsetY }: PointerEvent): void {
    const { clientWidth, clientHeight } = this.canvas;
    const hit = this.hitAt((2 * offsetX) / clientWidth - 1, 1 - (2 * offsetY) / clientHeight);
    const values = hit && this.drawing!.values.slice(hit.face!.a, hit.face!.a + 3);
    const text = values ? this.textOf(dot(values, hit.barycoord!.toArray())) : '';
    this.probe.textContent = text && `Under the pointer: ${text}`;
  }
}
