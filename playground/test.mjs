// Drives the built page in headless Chromium. Screenshots go to target/playground.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { after, before, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const HTML = path('../target/playground/index.html');
let browser, server, address;

before(async () => {
  server = spawn(process.execPath, [path('serve.mjs'), HTML, '0']);
  [address] = String(await once(server.stdout, 'data')).match(/http\S+/);
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
});

after(async () => {
  server.kill();
  await browser?.close();
});

/** A test on a fresh page, which must load nothing else and log no error. */
function visit(name, body, options = {}) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1180, height: 700 }, ...options });
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || /^(blob|data):/.test(request.url()) || problems.push(request.url()));
    const settled = () => page.waitForSelector('body[aria-busy=false]');
    const visitor = {
      page,
      async open(url) {
        await page.goto('about:blank');
        await page.goto(url);
        await settled();
      },
      async choose(example) {
        await page.getByRole('link', { name: example }).click();
        await page.waitForSelector(`a[aria-current]:text("${example}")`);
      },
      fill: (selector, text) => page.fill(selector, text),
      /** The text of each visible match, once the page has its answer. */
      async read(selector) {
        await settled();
        return page.locator(`${selector} >> visible=true`).allTextContents();
      },
      async sees(selector, ...texts) {
        assert.deepEqual(await visitor.read(selector), texts);
      },
      async mentions(selector, pattern) {
        assert.match((await visitor.read(selector)).join('\n'), pattern);
      },
      async photograph(name) {
        await settled();
        await page.screenshot({ path: path(`../target/playground/${name}.png`), fullPage: true });
      },
    };
    await visitor.open(address);
    await body(visitor);
    assert.deepEqual(problems, []);
    await page.close();
  });
}

/** The points of a curve, in pixels, for each unbroken stretch. */
async function stretches(page, curve) {
  const path = await page.getAttribute(`#curves path.${curve}`, 'd');
  return path.split('M').slice(1).map((stretch) => stretch.split('L').map((point) => point.split(' ').map(parseFloat)));
}

visit('each example shows what it is there for', async ({ page, choose, mentions, photograph }) => {
  const wanted = {
    'Damped wave': ['#value', /^0\.4145/],
    'Order rule': ['#value', /^true$/],
    'Lists and records': ['#value', /^\[\{sku: .POT-01., total: 79/],
    'Loan payment': ['#value', /^1389\.58/],
    'Fourier series': ['#derivative', /cos/],
    'Dialects disagree': ['#value', /^511\.5$/],
    'A typo': ['.messages', /did you mean sqrt\?/],
    'A warning': ['.messages', /not a percent sign/],
  };
  assert.deepEqual(await page.locator('nav a').allTextContents(), Object.keys(wanted));
  for (const [example, [selector, pattern]] of Object.entries(wanted)) {
    await choose(example);
    await photograph(example.toLowerCase().replaceAll(' ', '-'));
    await mentions(selector, pattern);
  }
});

visit('the value follows the typing', async ({ page, fill, sees, mentions }) => {
  await fill('#formula', '');
  await sees('#value, .messages li');
  for (const [keys, ...value] of [['6', '6'], [' *'], [' 7', '42'], [' + k', '43']]) {
    await page.keyboard.type(keys);
    await sees('#value', ...value);
  }
  await fill('[name="v.k"]', '2^3');
  await sees('#value', '50');
  await fill('[name="v.k"]', 'Norway');
  await mentions('#values-messages', /in the value of k.*text needs quotes/);
});

visit('errors and warnings are underlined in place', async ({ page, fill, sees }) => {
  await fill('#formula', "len('é😀') +\n  sqtr(2)");
  await sees('mark.error', 'sqtr');
  const [editor, mark] = await Promise.all(['#formula', 'mark'].map((part) => page.locator(part).boundingBox()));
  assert.ok(mark.y > editor.y + editor.height / 2 - 2 && mark.y + mark.height < editor.y + editor.height);
  assert.ok(await page.$eval('#formula', (area) => area.scrollHeight <= area.clientHeight));

  await fill('#formula', '1 +');
  await sees('mark.error', ' ');
  await fill('#formula', '3!! + 0');
  await sees('mark.warning', '!!');
  await sees('#value', '720');
});

visit('one variable gives a plot with the derivative', async ({ page, fill, sees, mentions }) => {
  await fill('#from', '-2');
  await fill('#to', '2');
  await fill('#formula', 'x^2');
  await sees('#derivative', '2 * x');
  const [[parabola], [line]] = [await stretches(page, 'value'), await stretches(page, 'slope')];
  // The curves meet at 0 and at 2, and at -2 they lie as far above 0 as below.
  assert.deepEqual([parabola[400], parabola[800]], [line[400], line[800]]);
  assert.ok(parabola[0][1] < line[0][1] && Math.abs(parabola[0][1] + line[0][1] - 2 * line[400][1]) < 0.3);

  for (const [formula, pieces] of [['tan(x)', 3], ['1 / x', 2], ['floor(x + 0.501)', 5], ['sqrt(x)', 1], ['1e308 * x', 1], ['0 * x', 1]]) {
    await fill('#formula', formula);
    await sees('#plotted', formula);
    assert.equal((await stretches(page, 'value')).length, pieces, formula);
  }
  await fill('#formula', 'sqrt(x - 5)');
  await mentions('#plot-refusal', /No value in this range/);
  await fill('#to', '-3');
  await mentions('#plot-refusal', /the smaller first/);
  await fill('#formula', 'x * y');
  await sees('#plot');
});

visit('each dialect has its reading', async ({ page, fill, sees, mentions }) => {
  await fill('#formula', '-2^2');
  await sees('#readings th', ...(await page.locator('#dialect option').allTextContents()));
  await mentions('#readings tr:nth-child(1)', /-\(2\^2\)\)?-4$/);
  await mentions('#readings tr:nth-child(2)', /\(-2\)\^2\)?4$/);
  await page.selectOption('#dialect', 'tinyexpr');
  await sees('#value', '4');
  await fill('#formula', '4k');
  await mentions('#readings tr:last-child', /4000$/);
});

visit('a rule reads pasted JSON', async ({ page, fill, sees, mentions }) => {
  await page.check('[value=json]');
  await fill('#data', '{"user": {"name": "Åsa", "tags": ["new"]}}');
  await fill('#formula', "matches(user.name, '^Å') && 'new' in user.tags");
  await sees('#value', 'true');
  await fill('#formula', 'user.nmae');
  await mentions('#formula-messages', /did you mean .*name/);
  await fill('#data', '{\n"😀": [1 2]}');
  await sees('#json-pane mark', '2');
  await fill('#data', '[1]');
  await mentions('#data-messages', /must be a JSON object/);
});

visit('the address keeps the state', async ({ page, open, fill, sees }) => {
  await page.selectOption('#dialect', 'expr-eval');
  await fill('#formula', "t + length('&#=%é')");
  await fill('[name="v.t"]', '10');
  await page.waitForURL(/v\.t=10/);
  await open(page.url());
  await sees('#value', '15');
  assert.equal(await page.inputValue('#dialect'), 'expr-eval');

  await open(`${address}#formula=a%2B1&source=json&data={"a":2}&dialect=none&%zz`);
  await sees('#value', '3');
});

visit('the keyboard reaches everything', async ({ page, sees }) => {
  const focus = () => page.evaluate(() => document.activeElement.id || document.activeElement.name || document.activeElement.text);
  const press = async (key) => page.keyboard.press(key).then(focus);
  assert.equal(await focus(), 'formula');
  for (const next of ['source', 'v.t', 'from', 'to']) assert.equal(await press('Tab'), next);
  for (const next of ['from', 'v.t', 'source']) assert.equal(await press('Shift+Tab'), next);
  await press('ArrowRight');
  assert.equal(await press('Tab'), 'data');
  for (const next of ['source', 'formula', 'dialect', 'A warning']) assert.equal(await press('Shift+Tab'), next);
  await press('Enter');
  await page.waitForSelector('mark.warning');
  await sees('#value', '50');
});

visit('a narrow screen needs no sideways scrolling', async ({ page, choose, fill, photograph, read }) => {
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  await photograph('narrow');
  assert.equal(await overflow(), 0);
  await choose('Order rule');
  await photograph('narrow-rule');
  await fill('#formula', `'${'w'.repeat(300)}'`);
  await read('#value');
  assert.equal(await overflow(), 0);
}, { viewport: { width: 340, height: 640 }, colorScheme: 'dark' });

visit('what a visitor types stays text', async ({ page, open, fill, sees, mentions }) => {
  const markup = '</script><img src=x><b>&amp;';
  const staysText = async (selector) => {
    await mentions(selector, new RegExp(markup));
    assert.equal(await page.locator('img, b').count(), 0);
  };
  await fill('#formula', `'${markup}'`);
  await staysText('#value');
  await open(`${address}#${new URLSearchParams({ formula: `2 * \`${markup}\``, dialect: markup, source: markup })}`);
  for (const selector of ['#values', '#plot-variable', '#plotted', '#readings']) await staysText(selector);
  await page.check('[value=json]');
  await staysText('#formula-messages');
  await open(`${address}#formula=__proto__%2Bconstructor&v.__proto__=4`);
  await sees('#value', '5');
});

visit('a formula past a limit ends in an error', async ({ fill, sees, mentions }) => {
  await fill('#formula', 'sum(range(0, 1e9), a => sum(range(0, 1e9), b => a * b * x))');
  await mentions('#formula-messages', /steps/);
  await fill('#formula', `${'('.repeat(5000)}1`);
  await mentions('#formula-messages', /nest/);
  await fill('#formula', `${'abs('.repeat(250)}x${')'.repeat(250)}`);
  await sees('#value', '1');
});

visit('the page works as a file, with no server', async ({ open, sees }) => {
  await open(`${pathToFileURL(HTML)}#formula=6*7`);
  await sees('#value', '42');
});
