import { fillIn } from '../strings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText, type Widget } from './dom.js';
import { explain, formatBytes, formatCount } from './format.js';
import { button } from './inputs.js';
import { openFileButton } from './open-controls.js';

export const titleOf = (viewer: ControlledViewer): string =>
  viewer.getAttribute('label') ?? viewer.model?.title ?? viewer.model?.name ?? '';

/** The model's name and credit, and the live counts. */
export function caption(viewer: ControlledViewer): Widget {
  const [title, credit, counts] = ['title', 'credit', 'counts'].map((name) => html('div', { class: name }));
  const warning = html('div', { class: 'warning', role: 'status' });
  return {
    element: html('div', { class: 'caption', part: 'caption' }, title, credit, counts, warning),
    refresh: () => {
      const { model, stats, settings, strings } = viewer;
      const figures = model && {
        shown: formatCount(stats.triangles),
        all: formatCount(model.triangles),
        bytes: formatBytes(stats.bytesFetched),
      };
      setText(title, titleOf(viewer));
      setText(credit, model?.credit ?? '');
      setText(counts, figures ? fillIn(strings.counts, figures) + (settings.frozen ? ` · ${strings.frozen}` : '') : '');
      setText(warning, viewer.warning ? strings.lacksTexture : '');
    },
  };
}

/** Says what is wrong: in the middle if there is no picture, and out of the way if there is. */
export function notice(viewer: ControlledViewer, isWaiting: () => boolean): Widget {
  const { strings } = viewer;
  const [headline, reason] = [html('strong'), html('span')];
  const [retry, goBack] = [button(strings.retry, () => viewer.retry()), button(strings.goBack, () => viewer.goBack())];
  const openFile = openFileButton(viewer);
  const element = html(
    'div',
    { class: 'notice', part: 'notice' },
    html('p', { role: 'alert' }, headline, reason),
    html('div', { class: 'row wrapping' }, goBack, retry, openFile),
  );
  return {
    element,
    refresh: () => {
      const { error, view } = viewer;
      element.hidden = !error && (view !== undefined || isWaiting());
      if (element.hidden) return setText(reason, '');
      element.classList.toggle('aside', view !== undefined);
      retry.hidden = !error;
      goBack.hidden = view !== undefined || !viewer.canGoBack;
      openFile.hidden = view !== undefined;
      const trouble = view ? strings.detailMissing : strings.cannotShow;
      setText(headline, error ? trouble : strings.noModel);
      setText(reason, error ? explain(error, strings) : strings.dropHere);
    },
  };
}

/** The `poster` attribute's picture, until the model's own is on screen. */
export function poster(viewer: ControlledViewer): Widget {
  const element = html('img', { class: 'poster', part: 'poster', alt: '', fetchpriority: 'low' });
  element.addEventListener('error', () => element.classList.add('broken'));
  return {
    element,
    refresh: () => {
      const address = viewer.getAttribute('poster');
      element.hidden = !address || viewer.stats.triangles > 0;
      if (!address || element.hidden || element.getAttribute('src') === address) return;
      element.classList.remove('broken');
      element.loading = viewer.getAttribute('loading') === 'lazy' ? 'lazy' : 'eager';
      element.src = address;
    },
  };
}
