import {
  BufferGeometry,
  type Camera,
  DataTexture,
  DoubleSide,
  Float32BufferAttribute,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  Scene,
  ShaderMaterial,
  WebGLRenderer,
} from 'three';
import { INK } from './colours.js';
import { type Drawing, FIRST_FLAT } from './drawing.js';

/** A palette is 256 colours of four bytes: this many of a ramp, then the flat ones. */
export const RAMP = 224;
/** A face seen edge on keeps this much of its brightness. */
export const AMBIENT = 0.62;
export const OPACITY = { outline: 0.85, edges: 0.25 };

export interface Painter {
  load(drawing: Drawing, palette: Uint8Array): void;
  paint(camera: Camera): void;
}

const vertexShader = `
  attribute float tone;
  varying float shade;
  varying vec3 seen;
  void main() {
    shade = tone;
    seen = (modelViewMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * vec4(seen, 1.0);
  }`;

const fragmentShader = `
  uniform sampler2D palette;
  uniform float ambient;
  varying float shade;
  varying vec3 seen;
  void main() {
    float index = shade < ${FIRST_FLAT / 2}.0 ? ${RAMP + FIRST_FLAT}.0 - shade : clamp(shade, 0.0, 1.0) * ${RAMP - 1}.0;
    float facing = abs(normalize(cross(normalize(dFdx(seen)), normalize(dFdy(seen)))).z);
    gl_FragColor = vec4(texture2D(palette, vec2((index + 0.5) / 256.0, 0.5)).rgb * mix(ambient, 1.0, facing), 1.0);
  }`;

export const geometryOf = (coordinates: number[]): BufferGeometry =>
  new BufferGeometry().setAttribute('position', new Float32BufferAttribute(coordinates, 3));

/** Undefined where there is no WebGL. */
export function webglPainter(canvas: HTMLCanvasElement, shaded: boolean): Painter | undefined {
  // The picture must outlast its frame, to be printed.
  const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
  if (!context) return undefined;
  const renderer = new WebGLRenderer({ canvas, context });
  renderer.setClearColor('white');
  const colours = new Uint8Array(4 * 256);
  const texture = new DataTexture(colours, 256, 1);
  const uniforms = { palette: { value: texture }, ambient: { value: shaded ? AMBIENT : 1 } };
  const behindLines = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 2 };
  const faces = new Mesh(
    undefined,
    new ShaderMaterial({ uniforms, vertexShader, fragmentShader, side: DoubleSide, ...behindLines }),
  );
  const [outline, edges] = [OPACITY.outline, OPACITY.edges].map(
    (opacity) => new LineSegments(undefined, new LineBasicMaterial({ color: INK, transparent: true, opacity })),
  );
  const scene = new Scene().add(faces, outline, edges);
  return {
    load(drawing, palette) {
      for (const { geometry } of [faces, outline, edges]) geometry.dispose();
      faces.geometry = geometryOf(drawing.triangles).setAttribute('tone', new Float32BufferAttribute(drawing.tones, 1));
      outline.geometry = geometryOf(drawing.outline);
      edges.geometry = geometryOf(drawing.edges);
      colours.set(palette);
      texture.needsUpdate = true;
    },
    paint(camera) {
      renderer.setViewport(0, 0, canvas.width, canvas.height);
      renderer.render(scene, camera);
    },
  };
}
