import { fixed, html, type Widget } from './dom.js';

export function flyPanel(): Widget[] {
  return [
    html(
      'p',
      { class: 'for-mouse hint' },
      ...[...'WASD'].map((key) => html('kbd', {}, key)),
      ' move ',
      html('kbd', {}, 'Q'),
      html('kbd', {}, 'E'),
      ' down, up ',
      html('kbd', {}, 'Shift'),
      ' hurry. Drag to look.',
    ),
    html('p', { class: 'for-touch hint' }, 'Drag to look around. Pinch to fly in and out.'),
  ].map(fixed);
}
