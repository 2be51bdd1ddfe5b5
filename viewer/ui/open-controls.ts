import type { ControlledViewer } from './controlled-viewer.js';
import { html } from './dom.js';
import { filePicker } from './inputs.js';

export const openFileButton = (viewer: ControlledViewer): HTMLElement =>
  filePicker(viewer.strings.openFile, (file) => viewer.open(file));

export function openAddressForm(viewer: ControlledViewer): HTMLElement {
  const address = html('input', {
    type: 'text',
    inputmode: 'url',
    required: '',
    placeholder: 'https://…/model.olod',
    'aria-label': viewer.strings.address,
  });
  const form = html('form', { class: 'row' }, address, html('button', { class: 'action' }, viewer.strings.openAddress));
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
