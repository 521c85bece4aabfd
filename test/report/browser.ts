import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';

const OFFLINE = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Returns an opener of reports. After each test, no page may have logged an error or asked for anything. */
export function reportOpener({ webgl }) {
  let launching;
  const faults = [];
  afterAll(async () => (await launching)?.close());
  afterEach(async () => {
    for (const context of (await launching)?.contexts() ?? []) await context.close();
    expect(faults.splice(0)).toEqual([]);
  });
  return async (out, { file = 'report.html', javaScriptEnabled = true } = {}) => {
    launching ??= chromium.launch({
      executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
      args: [...OFFLINE, webgl ? '--enable-unsafe-swiftshader' : '--disable-3d-apis'],
    });
    const page = await (await launching).newPage({ viewport: { width: 1150, height: 900 }, javaScriptEnabled });
    const url = pathToFileURL(join(out, file)).href;
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on(
      'request',
      (request) => request.url() === url || request.url().startsWith('data:') || faults.push(request.url()),
    );
    await page.goto(url);
    if (javaScriptEnabled) await page.waitForSelector('body[data-ready]');
    return page;
  };
}

export const nextFrame = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

export const numberIn = async (page, selector) =>
  Number((await page.locator(selector).textContent()).replace('−', '-').replace(/^[^\d-]*/, ''));

export async function moveSliders(page, point) {
  for (const [name, value] of Object.entries(point))
    await page.locator(`input[type=range][name="${name}"]`).evaluate((input, to) => {
      input.value = to;
      input.dispatchEvent(new Event('input'));
    }, String(value));
  await nextFrame(page);
}

/** The viewer's picture, small: three numbers a pixel. */
export const pictureOf = (page) =>
  page.locator('.stage canvas').evaluate((canvas) => {
    const context = new OffscreenCanvas(76, 56).getContext('2d');
    context.imageSmoothingQuality = 'high';
    context.drawImage(canvas, 0, 0, 76, 56);
    return [...context.getImageData(0, 0, 76, 56).data].filter((_, i) => i % 4 < 3);
  });

/** The mean difference of two pictures, from 0 to 255. */
export const difference = (a, b) => a.reduce((sum, value, i) => sum + Math.abs(value - (b[i] ?? 255)), 0) / a.length;

export const chartTitles = (page) => page.locator('.chart h3').allTextContents();
