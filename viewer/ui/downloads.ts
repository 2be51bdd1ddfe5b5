import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText } from './dom.js';
import { explain } from './format.js';
import { button } from './inputs.js';

/** A download needs its address for a while after the click. */
const DOWNLOAD_MILLISECONDS = 60_000;

/** Saves a file whose name is the model's and then `ending`. */
export function download(viewer: ControlledViewer, file: Blob, ending: string): void {
  const href = URL.createObjectURL(file);
  html('a', { href, download: `${viewer.model?.name}${ending}` }).click();
  setTimeout(URL.revokeObjectURL, DOWNLOAD_MILLISECONDS, href);
}

/** A line for a panel that says that slow work is under way, or how it went wrong. */
export class WorkStatus {
  readonly element = html('p', { class: 'hint status', role: 'status' });
  private isWorking = false;

  constructor(private readonly viewer: ControlledViewer) {}

  /** `work` may resolve to a message to show. */
  async run(work: () => Promise<string | undefined>): Promise<void> {
    if (this.isWorking) return;
    this.isWorking = true;
    setText(this.element, this.viewer.strings.working);
    const message = await work().catch((error: Error) => explain(error, this.viewer.strings));
    setText(this.element, message ?? '');
    this.isWorking = false;
  }

  button(label: string, work: () => Promise<string | undefined>): HTMLButtonElement {
    return button(label, () => void this.run(work));
  }
}
