// Headless Chromium for the tests and the benchmark.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

/** Drawing in software gives the same pixels on every machine. */
const FLAGS = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic'];

interface Installation {
  executablePath: string;
  env?: NodeJS.ProcessEnv;
}

/**
 * `OCTOLOD_CHROMIUM` is a browser's path, or `packaged`. Without it, an installed one comes before the packaged one.
 */
export async function launchChromium(flags: string[] = []): Promise<Browser> {
  const executablePath = process.env.OCTOLOD_CHROMIUM || process.env.CHROME_BIN || findInstalled();
  const installation = executablePath && executablePath !== 'packaged' ? { executablePath } : await unpackPackaged();
  return chromium.launch({ ...installation, args: [...FLAGS, ...flags] });
}

function findInstalled(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [...onPath, ...USUAL_PLACES].find((path) => existsSync(path));
}

let unpacking: Promise<Installation> | undefined;

function unpackPackaged(): Promise<Installation> {
  if (process.platform !== 'linux' || process.arch !== 'x64')
    throw new Error('no Chromium was found: install Chrome or Chromium, or set OCTOLOD_CHROMIUM to its path');
  return (unpacking ??= (async () => {
    const own = process.env;
    // With this the package also unpacks the system libraries and fonts that a bare machine lacks,
    // and points the environment at them, which only the browser should see.
    const env = (process.env = { ...own, AWS_LAMBDA_JS_RUNTIME: 'nodejs20.x' });
    try {
      const { default: packaged } = await import('@sparticuz/chromium');
      return { executablePath: await packaged.executablePath(), env };
    } finally {
      process.env = own;
    }
  })());
}
