// A camera's activity, and how much of it counts as motion.

import { find, setAttribute, setText } from '../public/dom.js';
import { command } from './api.js';

/** @typedef {import('./api.js').Sensor} Sensor */

const form = find('#tuning', HTMLFormElement);
const threshold = find('#threshold', HTMLInputElement);
const area = find('#area', HTMLInputElement);
const apply = find('#tune', HTMLButtonElement);
const reset = find('#untune', HTMLButtonElement);

let station = '';

/**
 * What matters happens in the first few per cent, so those get the most room.
 * @param {number} x
 */
function along(x) {
  return `${10 * Math.sqrt(x)}%`;
}

/** @param {HTMLElement} gauge @param {Sensor} sensor */
export function showActivity(gauge, { activity, area: limit }) {
  setAttribute(gauge, 'aria-valuenow', activity.toFixed(1));
  gauge.classList.toggle('over', activity > limit);
  gauge.style.setProperty('--level', along(activity));
  gauge.style.setProperty('--limit', along(limit));
}

/** @param {HTMLInputElement} input @param {number} value */
function setNumber(input, value) {
  if (input.valueAsNumber !== value) input.value = String(value);
}

/** @param {string} name @param {Sensor} [sensor] */
export function showMotion(name, sensor) {
  if (name !== station) apply.disabled = true;
  station = name;
  form.hidden = !sensor;
  find('#no-motion', HTMLElement).hidden = !!sensor;
  if (!sensor) return;

  showActivity(find('.gauge', HTMLElement, form), sensor);
  setText(find('#activity', HTMLElement), sensor.held ? 'Nothing is judged while the camera moves.'
    : `${sensor.activity.toFixed(1)} % of the picture is changing.`);
  reset.hidden = !sensor.tuned;
  // Half-typed numbers are neither overwritten nor sent, since they could raise the alarm.
  if (apply.disabled) {
    setNumber(threshold, sensor.threshold);
    setNumber(area, Number(sensor.area.toFixed(4)));
  }
}

form.addEventListener('input', () => (apply.disabled = false));
form.addEventListener('submit', async event => {
  const values = { threshold: threshold.valueAsNumber, area: area.valueAsNumber };

  event.preventDefault();
  if (await command('motion', { station, ...values })) apply.disabled = true;
});
reset.addEventListener('click', async () => {
  const parameters = { station, reset: true };

  apply.disabled = true;
  if (await command('motion', parameters)) command('mask', parameters);
});
