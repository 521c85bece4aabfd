// The same picture without WebGL, pixel by pixel with a depth buffer. Remote desktops and locked-down browsers need it.
import { type Camera, Triangle, Vector3 } from 'three';
import { type Drawing, FIRST_FLAT } from './drawing.js';
import { AMBIENT, OPACITY, type Painter, RAMP } from './painter.js';

export function softwarePainter(canvas: HTMLCanvasElement, shaded: boolean): Painter {
  let loaded: { drawing: Drawing; palette: Uint8Array };
  const paint = (camera: Camera): void => {
    const { drawing, palette } = loaded;
    const { width, height } = canvas;
    const image = new ImageData(width, height);
    const pixels = image.data.fill(255);
    const depths = new Float32Array(width * height).fill(Infinity);
    // Pixels across, down and away.
    const scale = (camera.projectionMatrix.elements[0] * width) / 2;
    const locate = (coordinates: number[], at: number, point: Vector3): void => {
      point.fromArray(coordinates, at).applyMatrix4(camera.matrixWorldInverse);
      point.set(width / 2 + scale * point.x, height / 2 - scale * point.y, -scale * point.z);
    };
    const [a, b, c, normal] = [0, 1, 2, 3].map(() => new Vector3());
    const { triangles, tones } = drawing;
    for (let t = 0; t < tones.length; t += 3) {
      [a, b, c].forEach((corner, k) => locate(triangles, 3 * (t + k), corner));
      const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
      const light = shaded ? AMBIENT + (1 - AMBIENT) * Math.abs(Triangle.getNormal(a, b, c, normal).z) : 1;
      const [left, right] = [Math.max(0, Math.min(a.x, b.x, c.x)), Math.min(width - 1, Math.max(a.x, b.x, c.x))];
      const [top, bottom] = [Math.max(0, Math.min(a.y, b.y, c.y)), Math.min(height - 1, Math.max(a.y, b.y, c.y))];
      for (let y = Math.ceil(top); y <= bottom; y++)
        for (let x = Math.ceil(left); x <= right; x++) {
          const u = ((x - a.x) * (c.y - a.y) - (c.x - a.x) * (y - a.y)) / area;
          const v = ((b.x - a.x) * (y - a.y) - (x - a.x) * (b.y - a.y)) / area;
          const depth = a.z + u * (b.z - a.z) + v * (c.z - a.z);
          const at = y * width + x;
          if (!(u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9 && depth < depths[at])) continue;
          depths[at] = depth;
          const tone = tones[t] + u * (tones[t + 1] - tones[t]) + v * (tones[t + 2] - tones[t]);
          const index = tone < FIRST_FLAT / 2 ? RAMP + FIRST_FLAT - tone : Math.min(1, Math.max(0, tone)) * (RAMP - 1);
          for (let k = 0; k < 3; k++) pixels[4 * at + k] = light * palette[4 * Math.round(index) + k];
        }
    }
    for (const kind of ['edges', 'outline'] as const)
      for (let line = 0; line < drawing[kind].length; line += 6) {
        [a, b].forEach((end, k) => locate(drawing[kind], line + 3 * k, end));
        const steps = Math.min(1e5, Math.ceil(Math.max(Math.abs(b.x - a.x), Math.abs(b.y - a.y))));
        for (let step = 0; step < steps; step++) {
          const { x, y, z } = c.lerpVectors(a, b, step / steps);
          const at = Math.round(y) * width + Math.round(x);
          if (x >= 0 && x < width - 1 && z < depths[at] + 3)
            for (let k = 0; k < 3; k++) pixels[4 * at + k] *= 1 - OPACITY[kind];
        }
      }
    canvas.getContext('2d')!.putImageData(image, 0, 0);
  };
  return { load: (drawing, palette) => void (loaded = { drawing, palette }), paint };
}
