import { OctolodError } from '../packages/errors/index.js';
import type { Header } from '../packages/format/index.js';
import type { Fetch } from '../packages/refine/index.js';
import { isTextureInfo } from '../packages/sheets/index.js';
import { checkBrowser } from './browser-support.js';
import { describeModel, type ViewerModel, type ViewerStats } from './model-info.js';
import { Stage, type StageHost } from './stage.js';
import { ModelStream } from './stream/model-stream.js';

export interface SessionHost extends Omit<StageHost, 'texture' | 'onFailure'> {
  fetch?: Fetch;
  notify(event: 'viewchange' | 'progress' | 'load' | 'error'): void;
  /** The host now has another build. Returns whether it has been opened in place of this one. */
  onReplaced(): boolean;
}

/** One opening of one build of a model: its worker, its stage, and what has gone wrong. */
export class Session {
  model?: ViewerModel;
  stage?: Stage;
  error?: Error;
  private stream?: ModelStream;
  private closed = false;

  constructor(private readonly host: SessionHost) {}

  get stats(): ViewerStats {
    const { residentBytes = 0, bytesFetched = 0, requests = 0 } = this.stream?.status ?? {};
    const { triangles = 0, bytes = 0 } = this.stage?.cut ?? {};
    return { triangles, bytesFetched, requests, residentBytes: residentBytes + bytes };
  }

  /** Whether nothing more is to come, for better or worse. */
  get settled(): boolean {
    return this.closed || this.stage?.settled === true;
  }

  open(given: string | Blob): void {
    try {
      checkBrowser();
      const source = typeof given === 'string' ? resolveUrl(given) : given;
      this.stream = new ModelStream(
        { source: source instanceof URL ? source.href : source, fetch: this.host.fetch },
        {
          onOpen: (header) => this.show(header, source),
          onUpdate: (update) => this.stage?.receive(update),
          onSheets: (update) => this.stage?.receiveSheets(update),
          onStatus: () => this.noteStatus(),
          onError: (error, replaced) => this.noteError(error, replaced),
        },
      );
    } catch (error) {
      this.stop(error as Error);
    }
  }

  /** Asks again for the detail that failed. Returns false if only opening the model again can help. */
  resume(): boolean {
    if (!this.stage) return false;
    this.error = undefined;
    this.stream?.retry();
    return true;
  }

  close(): void {
    this.closed = true;
    this.stream?.dispose();
    this.stage?.dispose();
    this.stream = this.stage = undefined;
  }

  private show(header: Header, source: URL | Blob): void {
    this.model = describeModel(header, source);
    try {
      this.stage = new Stage(this.stream as ModelStream, this.model, {
        ...this.host,
        texture: isTextureInfo(header.texture) ? header.texture : undefined,
        onFailure: (error) => this.stop(error),
      });
    } catch (error) {
      return this.stop(error as Error);
    }
    this.host.notify('load');
  }

  private noteStatus(): void {
    if (this.stream?.status.settled && !this.stream.status.lacking) this.error = undefined;
    this.stage?.noteStatus();
    this.host.notify('progress');
  }

  /** Where only some detail is missing, what is on screen stays there. */
  private noteError(error: Error, replaced: boolean): void {
    if (replaced && this.host.onReplaced()) return;
    if (replaced)
      return this.stop(
        new OctolodError('network', 'the file keeps changing on the host: try again when its upload has finished'),
      );
    if (!this.stage || (error instanceof OctolodError && error.code === 'worker')) return this.stop(error);
    if (this.error) return;
    this.error = error;
    this.host.notify('error');
  }

  private stop(error: Error): void {
    this.close();
    this.error = error;
    this.host.notify('error');
  }
}

function resolveUrl(text: string): URL {
  let url: URL;
  try {
    url = new URL(text, document.baseURI);
  } catch (cause) {
    throw new OctolodError('usage', `${text} is not a web address`, { cause });
  }
  if (url.protocol === 'file:')
    throw new OctolodError(
      'network',
      'a page on disk may not read its model: run `octolod serve` on this folder, put the folder on a web host, or open the .olod file here',
    );
  return url;
}
