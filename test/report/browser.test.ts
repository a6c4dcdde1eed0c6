import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { compare, diff, risk, solve, sweep } from '../../src/index.js';
import { market, uncertain } from '../support/lab.js';
import { lacks, onPath } from '../support/needs.js';
import { fresh } from '../support/runs.js';
import { ran, town, twoZones } from './support.js';

const executablePath = onPath('chromium') ?? onPath('chromium-browser') ?? onPath('google-chrome');
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((what) => `--disable-${what}`);

describe.skipIf(lacks('Chromium', executablePath))('in Chromium', () => {
  let browser, page, faults;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'] });
    // A reader far from any of the scenarios, who writes numbers differently.
    page = await browser.newPage({ timezoneId: 'Asia/Tokyo', locale: 'de-DE', offline: true });
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => /report\.html$/.test(request.url()) || faults.push(request.url()));
  });
  afterAll(() => browser?.close());
  afterEach(() => expect(faults).toEqual([]));

  /** Opens a page, and checks that every chart is drawn and that nothing is wider than the screen. */
  async function open(folder, width = 1200) {
    faults ??= [];
    await page.setViewportSize({ width, height: 900 });
    await page.goto(pathToFileURL(join(folder, 'report.html')).href);
    const found = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      blank: [...document.querySelectorAll('.widget')].filter((host) => {
        const canvas = host.querySelector('canvas');
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        // Axes and grid lines are grey, so this is a line or an area.
        return !data.some((red, i) => i % 4 === 0 && Math.abs(red - data[i + 2]) > 60);
      }).length,
      text: document.body.innerText,
    }));
    expect(found).toMatchObject({
      width,
      blank: 0,
      text: expect.not.stringMatching(/NaN|undefined|Infinity|\[object/),
    });
  }

  const figure = (title) => page.locator('figure', { has: page.getByRole('heading', { name: title, exact: true }) });

  async function pointAt(chart, share) {
    await chart.locator('.u-over').scrollIntoViewIfNeeded();
    const { x, y, width } = await chart.locator('.u-over').boundingBox();
    await page.mouse.move(x + share * width, y + 60);
  }

  it('draws the demo on a desktop and on a phone', async () => {
    const folder = await ran('demo', { days: 2 });
    for (const width of [1200, 360]) await open(folder, width);
    const sections = [
      'Prices',
      'Dispatch',
      'Replay',
      'Profit',
      'Contracts',
      'Stored energy',
      'Congestion',
      'Shortages',
    ];
    expect(await page.locator('h2').allInnerTexts()).toEqual(expect.arrayContaining([...sections, 'Concentration']));
  });

  it('steps through the replay view', async () => {
    await open(await ran(town));
    const verdict = page.locator('.verdict');
    expect(await verdict.innerText()).toBe('130.0 MW cleared at 1,000.00 USD/MWh. The price was set by city.');
    await page.getByRole('button', { name: 'Earlier' }).click();
    expect(await verdict.innerText()).toContain('set by gas');
    await page.getByRole('combobox').selectOption({ index: 0 });
    await page.getByRole('button', { name: 'Real-time energy' }).click();
    expect(await page.locator('.orders tr:has(mark) td').allInnerTexts()).toEqual([
      'coal sets the price',
      '20',
      '50.0',
    ]);
    expect(await page.getByRole('button', { name: 'Earlier' }).isDisabled()).toBe(true);
  });

  it("reads out values on the scenario's clock, and zooms from daily means to intervals", async () => {
    await open(await ran({ ...town, days: 50, timeZone: 'America/New_York' }, { record: 'results' }));
    const [prices, dispatch] = [figure('Energy price by stage'), figure('Dispatch by technology')];
    await pointAt(prices, 0.015);
    await expect.poll(() => prices.locator('.reading').innerText()).toMatch(/^Mon,? 5 Jan 2026\n/);
    // (20 + 50 + 1000) / 3
    expect(await prices.locator('.reading b').first().innerText()).toBe('356.7');
    await page.mouse.down();
    await pointAt(prices, 0.0525);
    await page.mouse.up();
    // The view now runs from hour 18 to hour 63, so its middle is in hour 40.
    await pointAt(dispatch, 0.5);
    await expect.poll(() => dispatch.locator('.reading').innerText()).toMatch(/^Tue,? 6 Jan 2026.*16:00 GMT-5/);
    expect(await dispatch.locator('.reading b').allInnerTexts()).toEqual(['70', '30']);
    await dispatch.getByRole('button', { name: 'coal' }).click();
    await dispatch.getByRole('button', { name: 'Show the whole run' }).click();
    expect(await prices.locator('.status').innerText()).toContain('Daily means');
  });

  it('keeps names as text on every page', async () => {
    const id = `</script><img src=x> "a" 'b' <!-- &amp; $& ${'w'.repeat(80)}`;
    const agents = twoZones.agents.map((agent, i) => (i === 0 ? { ...agent, id, technology: id } : agent));
    const contracts = [{ type: 'cfd', seller: id, buyer: 'city', quantity: 1, strike: 1 }];
    const scenario = {
      ...twoZones,
      start: '2026-01-05',
      name: id,
      description: id,
      currency: '<b>',
      agents,
      contracts,
    };
    const study = () => ({ workers: 1, out: fresh() });
    const folders = [
      await ran(scenario),
      (
        await compare(scenario, {
          agent: id,
          strategies: ['cost', { name: 'markup', factor: 2 }],
          seeds: 1,
          ...study(),
        })
      ).folder,
      (await sweep(scenario, { vary: { [`agents.${id}.capacity`]: [10, 20, 40] }, ...study() })).folder,
    ];
    for (const folder of folders) {
      await open(folder, 360);
      expect(await page.locator('h1').innerText()).toContain(id);
      expect(await page.locator('img, small b, th b').count()).toBe(0);
    }
  });

  it('draws a risk with and without a hedge, and a diff', async () => {
    const options = { agent: 'retailer', days: 1, seeds: 6, workers: 1 };
    await open((await risk('price-risk', { ...options, out: fresh() })).folder, 360);
    const vary = { 'agents.retailer.tariff': [{ plus: 0 }, { plus: 5 }] };
    await open((await risk('price-risk', { ...options, vary, out: fresh() })).folder, 360);
    expect(await page.locator('canvas').count()).toBe(3);
    const runs = [await ran(town), await ran(town, { set: { 'agents.coal.capacity': 100 } })];
    await open((await diff(...runs, { out: fresh() })).folder, 360);
    expect(await figure('Change in the profit of agents').locator('.bar').count()).toBe(3);
  });

  it('draws intervals for a comparison, a sweep over seeds, and the figures of a model', async () => {
    const [scenario, options] = [market({}, uncertain), { seeds: 3, workers: 1 }];
    const strategies = ['cost', { name: 'markup', factor: 1.2 }];
    await open((await compare(scenario, { agent: 'gas', strategies, ...options, out: fresh() })).folder);
    const chart = figure('Paired difference in the profit of gas');
    const [bar, mean] = await Promise.all(['.interval', '.diamond'].map((mark) => chart.locator(mark).boundingBox()));
    expect(mean.x + mean.width / 2).toBeCloseTo(bar.x + bar.width / 2, 0);
    expect(await chart.locator('.dot').count()).toBe(3);
    await open((await sweep(scenario, { ...options, out: fresh() })).folder, 360);
    const out = fresh();
    await solve('forward-equilibrium', { out });
    await open(out, 360);
    expect(await page.locator('canvas').count()).toBeGreaterThan(0);
  });
});
