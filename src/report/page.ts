import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT, packageInfo } from '../scenario/find.js';
import { dataScript } from './blocks.js';
import type { Clock } from './browser/data.js';
import { brief } from './browser/format.js';
import { html, Html, type Content } from './html.js';

export interface Section {
  readonly title: string;
  readonly body: Content;
}

export interface Headline {
  readonly label: string;
  readonly value: string;
  readonly unit: string;
}

export interface Page {
  /** Such as "Run" or "Sweep". */
  readonly kind: string;
  readonly title: string;
  readonly facts: readonly (string | false | undefined)[];
  readonly description?: string;
  /** What the reader must know before trusting the figures. */
  readonly notices?: readonly string[];
  readonly headlines?: readonly Headline[];
  readonly sections: readonly Section[];
  readonly clock?: Clock;
  readonly footnote?: string;
}

export function large(label: string, value: number, unit: string): Headline {
  const [scale, word] = Math.abs(value) >= 1e9 ? [1e9, 'billion'] : Math.abs(value) >= 1e6 ? [1e6, 'million'] : [1, ''];
  return { label, value: brief(value / scale), unit: `${word} ${unit}`.trim() };
}

/** The page's script or style, which the build makes from ./browser. */
function built(file: string): string {
  // A browser reads every line break as \n, and the script's hash must be of what it reads.
  return readFileSync(join(PACKAGE_ROOT, 'dist', 'report', file), 'utf8').replaceAll('\r\n', '\n');
}

/** The page may run its own script and no other, and may fetch nothing. */
function policyFor(script: string): string {
  const hash = createHash('sha256').update(script).digest('base64');
  return `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`;
}

function header({ kind, title, facts, description, notices = [], headlines = [] }: Page): Html {
  const tiles = headlines.map(
    ({ label, value, unit }) =>
      html`<div>
        <dt>${label}</dt>
        <dd>${value} <small>${unit}</small></dd>
      </div>`,
  );
  return html`<header>
    <p class="kind">powerpit · ${kind}</p>
    <h1>${title}</h1>
    ${description && html`<p>${description}</p>`}
    <p class="note">${facts.filter(Boolean).join(' · ')}</p>
    ${notices.map((notice) => html`<p class="notice">${notice}</p>`)}
    ${tiles.length > 0 && html`<dl class="headlines">${tiles}</dl>`}
  </header>`;
}

/** One HTML file that needs nothing else. */
export function renderPage(page: Page): string {
  const { title, kind, sections, clock, footnote } = page;
  const script = built('script.js');
  const style = new Html(`<style>${built('style.css')}</style>`);
  const anchor = (section: Section): string => section.title.toLowerCase().replaceAll(' ', '-');
  const links = sections.map((section) => html`<a href="#${anchor(section)}">${section.title}</a>`);
  const parts = sections.map(
    (section) =>
      html`<section id="${anchor(section)}">
        <h2>${section.title}</h2>
        ${section.body}
      </section>`,
  );
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policyFor(script)}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
        <title>${title} · ${kind} · powerpit</title>
        ${style}
      </head>
      <body>
        ${header(page)} ${links.length > 3 && html`<nav>${links}</nav>`}
        <noscript><p class="notice">The charts need JavaScript.</p></noscript>
        <main>${parts}</main>
        <footer class="note">Made by powerpit ${packageInfo().version}. ${footnote}</footer>
        ${clock && dataScript(clock, 'clock')} ${new Html(`<script>${script}</script>`)}
      </body>
    </html>`.text;
}
