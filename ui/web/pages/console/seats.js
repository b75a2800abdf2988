// The frame store's hold on each seat: freeze, retake, live, monochrome, save.

import { find, isPressed, setAttribute, setPressed, setText } from '../public/dom.js';
import { command, toast } from './api.js';
import { createRows } from './rows.js';

/** @typedef {import('./api.js').Station & { held?: import('./api.js').Held }} Seat */

/** @type {Seat[]} */
let seats = [];

/**
 * The room would take a station's name of "2" for that seat.
 * @param {string} station
 */
export function seatOf(station) {
  const number = seats.find(({ name }) => name === station)?.seat;

  return /^\d+$/.test(station) && number ? String(number) : station;
}

/** @param {string} station */
export async function saveStill(station) {
  const reply = await command('save', { seat: seatOf(station) });

  if (reply) toast(reply.name ? `Saved ${reply.name}.` : 'Saving…', 'good');
}

/** @param {Seat} seat */
function describe({ held, signal }) {
  if (!held) return signal ? 'Live' : 'No signal';
  return held.name || `Frozen at ${new Date(held.time).toLocaleTimeString()}`;
}

/** @param {HTMLElement} row @param {Seat} first @returns {(now: Seat) => void} */
function setUp(row, { name, kind }) {
  const [freeze, retake, mono, save] = row.querySelectorAll('button');
  /** @param {string} verb @param {object} [more] */
  const run = (verb, more) => command(verb, { seat: seatOf(name), ...more });

  find('.name', HTMLElement, row).textContent = name;
  for (const button of [retake, mono, save])
    button.setAttribute('aria-label', `${button.textContent} ${name}`);
  retake.hidden = kind === 'slide';
  freeze.addEventListener('click', () => run(row.classList.contains('held') ? 'live' : 'freeze'));
  retake.addEventListener('click', () => run('retake'));
  mono.addEventListener('click', () => run('freeze', { mode: isPressed(mono) ? 'color' : 'mono' }));
  save.addEventListener('click', () => saveStill(name));

  return now => {
    const action = now.held ? (kind === 'slide' ? 'Remove' : 'Go live') : 'Freeze';

    row.classList.toggle('held', !!now.held);
    setText(find('.badge', HTMLElement, row), String(now.seat || '–'));
    setText(find('.detail', HTMLElement, row), describe(now));
    setText(freeze, action);
    setAttribute(freeze, 'aria-label', `${action} ${name}`);
    freeze.classList.toggle('inviting', !now.held);
    retake.disabled = !now.held;
    setPressed(mono, !!now.held?.mono);
  };
}

const showRows = createRows('#seats', '#seat-row', seat => seat.name, setUp);

/** @param {import('./api.js').State} state */
export function showSeats({ stations, stills }) {
  seats = stations
    .map(each => ({ ...each, held: stills?.held.find(({ station }) => station === each.name) }))
    .filter(({ joined, camera, held }) => stills && (held || (joined && camera)));
  showRows(seats);
}
