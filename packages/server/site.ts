import { STATUS_CODES } from 'node:http';
import { isIP } from 'node:net';
import { gzipSync } from 'node:zlib';
import express, {
  type ErrorRequestHandler,
  type Express,
  type Request,
  type RequestHandler,
  type Response,
} from 'express';
import { ASSETS, readAsset } from './assets.js';
import type { Catalogue, ListedModel } from './catalogue.js';
import { listPage, titleOf, viewerPage } from './pages.js';

/** The paths come from the catalogue, and may well pass through a folder like `.cache`. */
const SEND_OPTIONS = { dotfiles: 'allow', cacheControl: false } as const;

const isLoopback = (host: string): boolean => /^((.+\.)?localhost|127(\.\d+){3}|::1|\[::1\])$/i.test(host);

/** The pages, the scripts and the models, and nothing else. `host` is the address that it listens on. */
export function createSite(catalogue: Catalogue, host: string): Express {
  const site = express().disable('x-powered-by');
  if (isLoopback(host)) site.use(refuseForeignNames);
  site.use(setCommonHeaders);
  site.get(['/', '/index.html'], async (request, response) => {
    const page = { title: titleOf(catalogue.name), editable: true };
    if (!catalogue.isFolder) response.send(viewerPage({ ...page, fileName: catalogue.name }));
    else response.send('src' in request.query ? viewerPage(page) : listPage(catalogue.name, await catalogue.list()));
  });
  for (const name of ASSETS) site.get(`/${name}`, (request, response) => sendAsset(name, request, response));
  site.get('/:name', async (request, response, next) => {
    const model = await catalogue.find(request.params.name);
    if (model) sendModel(model, request, response);
    else next();
  });
  site.use((request, response) => {
    if (request.method === 'GET' || request.method === 'HEAD') sendStatus(response, 404);
    else sendStatus(response.set('Allow', 'GET, HEAD, OPTIONS'), request.method === 'OPTIONS' ? 204 : 405);
  });
  site.use(reportError);
  return site;
}

/** Stops DNS rebinding, in which a site points its own name at this machine and reads the models as same-origin. */
const refuseForeignNames: RequestHandler = ({ hostname = 'localhost' }, response, next) => {
  if (isLoopback(hostname) || isIP(hostname)) next();
  else
    response
      .status(403)
      .type('text')
      .send('This server answers only to localhost. Start it with --host to use another name.\n');
};

const setCommonHeaders: RequestHandler = ({ headers: { origin } }, response, next) => {
  response.set({ 'Cache-Control': 'no-cache', 'X-Content-Type-Options': 'nosniff', Vary: 'Origin' });
  // A page under development on this machine may embed the models; a page on the web may not.
  if (origin && URL.canParse(origin) && isLoopback(new URL(origin).hostname)) {
    response.set({
      'Access-Control-Allow-Origin': origin,
      'Access-Control-Allow-Headers': 'Range',
      'Access-Control-Expose-Headers': 'Content-Range, ETag',
    });
  }
  next();
};

const gzippedAssets = new Map<string, Buffer>();

/** A visitor sees nothing until the viewer's script has arrived, and gzip takes two thirds off it. */
function sendAsset(name: (typeof ASSETS)[number], request: Request, response: Response): void {
  response.type(name).vary('Accept-Encoding');
  if (!request.acceptsEncodings('gzip')) return void response.send(readAsset(name));
  if (!gzippedAssets.has(name)) gzippedAssets.set(name, gzipSync(readAsset(name)));
  response.set('Content-Encoding', 'gzip').send(gzippedAssets.get(name));
}

function sendModel({ path, size }: ListedModel, request: Request, response: Response): void {
  // RFC 9110 reads a suffix longer than the file as all of it, which express refuses.
  if (Number(/^bytes=-(\d+)$/.exec(request.headers.range ?? '')?.[1]) > size) request.headers.range = 'bytes=0-';
  response.type('application/octet-stream').sendFile(path, SEND_OPTIONS);
}

function sendStatus(response: Response, status: number): void {
  response.status(status).type('text').send(`${STATUS_CODES[status]}\n`);
}

/** In place of express's own, which shows a stack with this machine's paths. */
const reportError: ErrorRequestHandler = (
  error: { status?: number; headers?: Record<string, string> },
  _,
  response,
  next,
) => {
  if (response.headersSent) next(error);
  else sendStatus(response.set(error.headers ?? {}), error.status ?? 500);
};
