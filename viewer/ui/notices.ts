import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText, type Widget } from './dom.js';
import { button } from './inputs.js';
import { asSentence, formatBytes, formatCount } from './format.js';
import { openFileButton } from './open-controls.js';

/** The model's name, and the live counts. */
export function caption(viewer: ControlledViewer): Widget {
  const [title, counts] = [html('div', { class: 'title' }), html('div', { class: 'counts' })];
  const warning = html('div', { class: 'warning', role: 'status' });
  return {
    element: html('div', { class: 'caption', part: 'caption' }, title, counts, warning),
    refresh: () => {
      const { model, stats, settings } = viewer;
      const facts = model && [
        `${formatCount(stats.triangles)} of ${formatCount(model.triangles)} triangles`,
        `${formatBytes(stats.bytesFetched)} loaded`,
        ...(settings.frozen ? ['frozen'] : []),
      ];
      setText(title, viewer.getAttribute('label') ?? model?.name ?? '');
      setText(warning, viewer.warning ? asSentence(viewer.warning) : '');
      setText(counts, facts?.join(' · ') ?? '');
    },
  };
}

/** Says what is wrong: in the middle if there is no picture, and out of the way if there is. */
export function notice(viewer: ControlledViewer, isBusy: () => boolean): Widget {
  const [headline, reason] = [html('strong'), html('span')];
  const [retry, openFile] = [button('Try again', () => viewer.retry()), openFileButton(viewer)];
  const element = html(
    'div',
    { class: 'notice', part: 'notice' },
    html('p', { role: 'alert' }, headline, reason),
    html('div', { class: 'row' }, retry, openFile),
  );
  return {
    element,
    refresh: () => {
      const { error, view } = viewer;
      element.hidden = !error && (view !== undefined || isBusy());
      if (element.hidden) return setText(reason, '');
      element.classList.toggle('aside', view !== undefined);
      retry.hidden = !error;
      openFile.hidden = view !== undefined;
      const trouble = view ? 'Some detail is missing' : 'This model cannot be shown';
      setText(headline, error ? trouble : 'No model is open');
      setText(reason, error ? asSentence(error.message) : 'Drop an .olod file here. It stays on this device.');
    },
  };
}
