// Chromium for tests, which open hundreds of tabs. These flags more than halve what a tab costs in software.
import { launchChromium } from '../../dist/tools/browser/launch.js';

/** Processes that each window would start ahead, two of them for an address bar that nobody sees. */
const PRELOADING = ['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'SpareRendererForSitePerProcess'];
/** Playwright turns these off too, but Chromium heeds only the last `--disable-features`. */
const AS_IN_PLAYWRIGHT = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'SuppressFullscreenFromUnfocusedView',
  'ThirdPartyStoragePartitioning',
];

export const launchForTests = () =>
  launchChromium([
    // WebGL still runs on the simulated GPU. The page around it need not.
    '--disable-gpu-compositing',
    `--disable-features=${[...PRELOADING, ...AS_IN_PLAYWRIGHT]}`,
  ]);
