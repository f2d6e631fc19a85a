// Serves one file to this machine alone: `node serve.mjs HTML PORT`. Port 0 takes a free one.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const [html, port] = process.argv.slice(2);
const server = createServer((request, response) => {
  if (request.url.split('?')[0] !== '/') return response.writeHead(404).end();
  response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(readFileSync(html));
});
server.on('error', ({ message }) => {
  console.error(`error: ${message}; choose another port, as in \`playground/run serve 8001\``);
  process.exit(1);
});
server.listen(Number(port), '127.0.0.1', () => console.log(`The playground is at http://127.0.0.1:${server.address().port}/`));
