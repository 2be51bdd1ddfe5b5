import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { systemCode } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { openCatalogue } from './catalogue.js';

export interface ServeOptions {
  /** 0 takes any free port. Default: 8080, or any free one if that is taken. */
  port?: number;
  /** The address to listen on. Default: this machine only. */
  host?: string;
  /** Closes the server. */
  signal?: AbortSignal;
}

export interface ModelServer {
  /** The address of the model's page, or of the folder's list. */
  url: string;
  close(): Promise<void>;
}

const SERVE_DEFAULTS = { port: 8080, host: '127.0.0.1' } as const;

const LISTEN_CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use: choose another with --port',
  EACCES: 'permission denied: choose a port above 1023',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'no such host',
};

/**
 * Serves the viewer with one `.olod` file, or with those directly in a folder, and no other file. Models may be added
 * or rebuilt meanwhile. Resolves once it listens, and runs until `close` or `signal`.
 *
 * @example
 * import { serve } from 'octolod';
 *
 * const server = await serve('statue.olod', { port: 0 });
 * console.log(`open ${server.url}`);
 * await server.close();
 */
export async function serve(
  path: string,
  { port, host = SERVE_DEFAULTS.host, signal }: ServeOptions = {},
): Promise<ModelServer> {
  if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65_535)) {
    throw new OctolodError('usage', `the port must be from 0 to 65535, got ${port}`);
  }
  if (host.trim() === '')
    throw new OctolodError('usage', 'the host is empty: give an address, or 0.0.0.0 for all of them');
  const catalogue = await openCatalogue(path);
  // express is slow to load, and most users of the library never serve.
  const { createSite } = await import('./site.js');
  const server = createServer(createSite(catalogue, host));
  try {
    await listen(server, host, port);
  } catch (cause) {
    const reason = LISTEN_CAUSES[systemCode(cause) ?? ''] ?? (cause as Error).message;
    throw new OctolodError('network', `cannot listen on ${host} port ${port ?? SERVE_DEFAULTS.port}: ${reason}`, {
      cause,
    });
  }
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      signal?.removeEventListener('abort', close);
      server.close(() => resolve());
      server.closeAllConnections();
    });
  if (signal?.aborted) {
    await close();
    throw new OctolodError('aborted', 'stopped');
  }
  signal?.addEventListener('abort', close);
  return { url: `http://${hostInUrl(host)}:${(server.address() as AddressInfo).port}/`, close };
}

async function listen(server: Server, host: string, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? SERVE_DEFAULTS.port, host), 'listening');
  } catch (error) {
    if (port !== undefined || systemCode(error) !== 'EADDRINUSE') throw error;
    await listen(server, host, 0);
  }
}

function hostInUrl(host: string): string {
  if (host === '0.0.0.0' || host === '::') return 'localhost';
  return isIP(host) === 6 ? `[${host}]` : host;
}
