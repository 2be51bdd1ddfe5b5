import type { ControlledViewer } from './controlled-viewer.js';
import { html } from './dom.js';
import { button } from './inputs.js';

export function openFileButton(viewer: ControlledViewer): HTMLElement {
  const picker = html('input', { type: 'file', accept: '.olod', hidden: '' });
  picker.addEventListener('change', () => {
    if (picker.files?.length) viewer.open(picker.files[0]);
    // Or choosing the same file again, after rebuilding it, would be no change.
    picker.value = '';
  });
  return html(
    'span',
    { class: 'contents' },
    button('Open file', () => picker.click()),
    picker,
  );
}

export function openAddressForm(viewer: ControlledViewer): HTMLElement {
  const address = html('input', {
    type: 'text',
    inputmode: 'url',
    required: '',
    placeholder: 'https://…/model.olod',
    'aria-label': 'Address of a model',
  });
  const form = html('form', { class: 'row' }, address, html('button', { class: 'action' }, 'Open address'));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    viewer.open(address.value.trim());
  });
  return form;
}

export function acceptDrops(viewer: ControlledViewer, frame: HTMLElement): void {
  const offersFile = ({ dataTransfer }: DragEvent): boolean =>
    viewer.getAttribute('controls') !== 'none' && dataTransfer?.types.includes('Files') === true;
  frame.addEventListener('dragover', (event) => {
    if (frame.classList.toggle('dropping', offersFile(event))) event.preventDefault();
  });
  frame.addEventListener('dragleave', () => frame.classList.remove('dropping'));
  frame.addEventListener('drop', (event) => {
    frame.classList.remove('dropping');
    const file = event.dataTransfer?.files[0];
    if (!file || !offersFile(event)) return;
    event.preventDefault();
    viewer.open(file);
  });
}
