// The stations, each with its seat, signal, level and controls.

import { find, isPressed, setAttribute, setOptions, setPressed, setText } from '../public/dom.js';
import { command } from './api.js';
import { bindControl } from './control.js';
import { createRows } from './rows.js';
import { MOST_SEATS, QUAD_SEATS, seatOptions } from './views.js';

/** @typedef {import('./api.js').Station & { seats: number }} Station */

const METER_FLOOR_DB = -60;

/** @param {Station} station */
function describeSignal({ kind, camera, signal, joined, seat }) {
  if (kind === 'slide') return { text: 'A still picture', tone: '' };
  if (!camera) return { text: kind === 'phone' ? 'Telephone' : 'Sound only', tone: '' };
  // No alarm, since a camera may be kept closed until its station joins.
  if (!joined) return { text: signal ? 'Ready' : 'No signal', tone: '' };
  if (!seat) return { text: 'Waiting for a seat', tone: 'warn' };
  return signal ? { text: 'Live', tone: '' } : { text: 'No signal', tone: 'bad' };
}

/** @param {HTMLElement} meter @param {number} level */
function showLevel(meter, level) {
  const shown = Math.min(Math.max(level, METER_FLOOR_DB), 0);

  setAttribute(meter, 'aria-valuenow', String(shown));
  meter.style.setProperty('--level', `${100 * (1 - shown / METER_FLOOR_DB)}%`);
}

/** @param {HTMLElement} row @param {string} station @returns {(now: Station) => void} */
function setUpTuning(row, station) {
  const seat = find('.seat', HTMLSelectElement, row);
  const volume = find('.volume', HTMLInputElement, row);

  function showDecibels() {
    const text = `${volume.valueAsNumber > 0 ? '+' : ''}${volume.value.replace('-', '−')} dB`;

    setText(find('.decibels', HTMLElement, row), text);
    volume.setAttribute('aria-valuetext', text);
  }

  const setSeat = bindControl(seat, to => command('seat', { station, seat: Number(to) }));
  const setVolume =
    bindControl(volume, db => command('volume', { station, db: Number(db) }), showDecibels);

  seat.setAttribute('aria-label', `Seat of ${station}`);
  volume.setAttribute('aria-label', `Volume of ${station}`);
  showDecibels();
  return now => {
    const waiting = now.seat ? [] : [['0', 'No seat']];

    seat.hidden = !now.camera && now.kind !== 'slide';
    setOptions(seat, [...waiting, ...seatOptions(Math.max(now.seats, now.seat))], seat.value);
    setSeat(String(now.seat));
    setVolume(String(now.volume));
  };
}

/** @param {HTMLElement} row @param {Station} first @returns {(now: Station) => void} */
function setUp(row, { name: station }) {
  const mute = find('.mute', HTMLButtonElement, row);
  const presence = find('.presence', HTMLButtonElement, row);
  const meter = find('.meter', HTMLElement, row);
  const signal = find('.signal', HTMLElement, row);
  const name = find('.name', HTMLElement, row);
  const updateTuning = setUpTuning(row, station);

  name.textContent = name.title = station;
  meter.setAttribute('aria-label', `Level of ${station}`);
  mute.setAttribute('aria-label', `Mute ${station}`);
  mute.addEventListener('click', () => command('mute', { station, on: !isPressed(mute) }));
  presence.addEventListener('click', () =>
    command(row.classList.contains('joined') ? 'leave' : 'join', { station }));

  return now => {
    const { text, tone } = describeSignal(now);
    const action = now.joined ? 'Remove' : 'Join';

    row.classList.toggle('slide', now.kind === 'slide');
    row.classList.toggle('joined', now.joined);
    row.classList.toggle('talking', now.talking);
    row.classList.toggle('muted', now.muted);
    setText(find('.badge', HTMLElement, row), String(now.seat || '–'));
    setText(signal, text);
    setAttribute(signal, 'data-tone', tone);
    showLevel(meter, now.level);
    setPressed(mute, now.muted, now.muted ? 'mic-off' : 'mic');
    setText(presence, action);
    setAttribute(presence, 'aria-label', `${action} ${station}`);
    presence.classList.toggle('inviting', !now.joined);
    updateTuning(now);
  };
}

const showRows = createRows('#stations', '#station-row', station => station.name, setUp);

/** @param {import('./api.js').State} state */
export function showStations(state) {
  const seats = state.layout === 'quad' ? QUAD_SEATS : MOST_SEATS;

  showRows(state.stations.map(station => ({ ...station, seats })));
}
