// Puts the page, its styles, its scripts and the runtime into one file: `node bundle.mjs WASM HTML`.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';

const [wasm, html] = process.argv.slice(2);
// A browser turns CRLF into LF before it checks a hash.
const read = (name) => readFileSync(new URL(`web/${name}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');

const hashes = { script: [], style: [] };
const inline = (tag) => (_, name) => {
  const text = read(name);
  hashes[tag].push(`'sha256-${createHash('sha256').update(text).digest('base64')}'`);
  return `<${tag}>${text}</${tag}>`;
};
const page = read('index.html')
  .replace(/<link rel="stylesheet" href="(.+)">/g, inline('style'))
  .replace(/<script src="(.+)"><\/script>/g, inline('script'));

// The browser then runs nothing but these scripts, and loads nothing at all.
const policy = [
  "default-src 'none'",
  `script-src ${hashes.script.join(' ')} 'wasm-unsafe-eval'`,
  `style-src ${hashes.style.join(' ')}`,
  'worker-src blob:',
  'img-src data:',
];
const runtime = gzipSync(readFileSync(wasm), { level: 9 }).toString('base64');
mkdirSync(dirname(html), { recursive: true });
writeFileSync(html, page.replace('content=""', `content="${policy.join('; ')}"`).replace('id="runtime">', `$&${runtime}`));
