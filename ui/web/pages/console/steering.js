// Pan, tilt and zoom for as long as a button is held; the sweep; presets.

import { find, isPressed, setAttribute, setPressed, setText } from '../public/dom.js';
import { command, toast } from './api.js';

// The room stops the camera by itself unless the move is renewed, as when this page has gone.
const HOLD_SECONDS = 1;
const RENEW_MS = 300;
/** For a screen reader's click, which has no duration. */
const NUDGE_SECONDS = 0.5;
/** @type {Record<string, string>} */
const KEYS = {
  'ArrowLeft': 'left', 'ArrowRight': 'right', 'ArrowUp': 'up', 'ArrowDown': 'down',
  '+': 'in', '-': 'out',
};

const panel = find('#steering', HTMLElement);
const pad = find('#pad', HTMLElement);
const buttons = [...pad.querySelectorAll('button')].filter(button => button.value);
const sweep = find('#sweep', HTMLButtonElement);
const preset = find('#preset', HTMLInputElement);

let station = '';
/** @type {{ station: string, move: string } | null} */
let held = null;
let busy = false;
let wake = () => {};

/** One command at a time, so that no renewal can overtake the Stop. */
async function drive() {
  busy = true;
  while (held) {
    const order = held;
    const taken = await command('pan', { ...order, hold: HOLD_SECONDS });

    if (!taken && held === order) release();
    if (held === order) {
      await new Promise(resolve => {
        wake = () => resolve(null);
        setTimeout(wake, RENEW_MS);
      });
    }
    if (taken && held !== order) await command('pan', { ...order, move: 'stop' });
  }
  busy = false;
}

/** @param {string} move Empty for none. */
function hold(move) {
  if (move === (held?.move || '')) return;
  held = move ? { station, move } : null;
  buttons.forEach(button => button.classList.toggle('held', button.value === move));
  wake();
  if (!busy) drive();
}

function release() {
  hold('');
}

/** @param {KeyboardEvent} event @returns {string} The move that this key holds, if any. */
function moveOfKey({ key, target }) {
  const button = key === ' ' || key === 'Enter' ? buttons.find(each => each === target)
    : buttons.find(({ value }) => value === KEYS[key]);

  return button && !button.disabled ? button.value : '';
}

/** @param {import('./api.js').Head} [head] That of the chosen camera, if it has one. */
export function showSteering(head) {
  if (head?.station !== station) release();
  station = head?.station || '';
  panel.hidden = !head;
  if (!head) return;

  for (const button of buttons) button.disabled = !head.moves.includes(button.value);
  sweep.hidden = !head.moves.includes('auto');
  setPressed(sweep, head.move === 'auto');
  find('#presets', HTMLElement).hidden = !head.presets;
  setAttribute(preset, 'max', String(head.presets));
  setText(find('#steering-fault', HTMLElement), head.reason || '');
  setText(find('#operator', HTMLElement), head.operator ? `${head.operator} is steering` : '');
}

for (const button of buttons) {
  button.addEventListener('pointerdown', event => {
    if (event.button !== 0 || button.disabled) return;
    button.setPointerCapture(event.pointerId);
    hold(button.value);
  });
  button.addEventListener('lostpointercapture', release);
  button.addEventListener('click', ({ detail }) => {
    if (detail === 0) command('pan', { station, move: button.value, hold: NUDGE_SECONDS });
  });
}
pad.addEventListener('keydown', event => {
  const move = event.ctrlKey || event.altKey || event.metaKey ? '' : moveOfKey(event);

  if (!move) return;
  event.preventDefault();
  if (!event.repeat) hold(move);
});
// Any key, since "+" comes up as "=" if Shift is let go first.
pad.addEventListener('keyup', event => {
  if (moveOfKey(event)) event.preventDefault();
  release();
});
// A long touch would open the menu, and end the move.
pad.addEventListener('contextmenu', event => event.preventDefault());
pad.addEventListener('focusout', () => pad.querySelector('.held:active') || release());
addEventListener('blur', release);

find('#halt', HTMLElement).addEventListener('click', () =>
  command('pan', { station, move: 'stop' }));
sweep.addEventListener('click', () =>
  command('pan', { station, move: isPressed(sweep) ? 'stop' : 'auto' }));
find('#presets', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault();
  command('preset', { station, number: preset.valueAsNumber });
});
find('#save-preset', HTMLElement).addEventListener('click', async () => {
  const number = preset.valueAsNumber;

  if (preset.reportValidity() && await command('preset', { station, number, action: 'save' }))
    toast(`Preset ${number} is where the camera points now.`, 'good');
});
