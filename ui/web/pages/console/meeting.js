// What concerns the whole meeting: its summary, layout, lock, recording and end.

import { find, isPressed, setAttribute, setOptions, setPressed, setText } from '../public/dom.js';
import { command } from './api.js';
import { MOST_SEATS, seatOptions } from './views.js';

const layouts = [...find('#layouts', HTMLElement).querySelectorAll('button')];
const soloSeat = find('#solo-seat', HTMLSelectElement);
const lock = find('#lock', HTMLButtonElement);
const record = find('#record', HTMLButtonElement);
const end = find('#end', HTMLButtonElement);

/** @param {import('./api.js').State} state */
function showSummary({ meeting, stations, locked, recording, url = '' }) {
  const summary = find('#summary', HTMLElement);
  const link = find('#invitation a', HTMLElement);
  const present = stations.filter(station => station.joined).length;

  setText(summary, meeting ? `${present} in the meeting` : 'No meeting');
  setAttribute(summary, 'data-tone', meeting ? 'good' : '');
  find('#locked', HTMLElement).hidden = !locked;
  find('#recording', HTMLElement).hidden = !recording;
  find('#invitation', HTMLElement).hidden = !url;
  setText(link, url);
  setAttribute(link, 'href', url);
}

/** @param {import('./api.js').State} state */
export function showMeeting(state) {
  showSummary(state);
  layouts.forEach(button => setPressed(button, button.value === state.layout));
  soloSeat.hidden = state.layout !== 'solo';
  setPressed(lock, state.locked);
  setPressed(record, state.recording);
  lock.disabled = end.disabled = !state.meeting;
}

/** @param {string} layout */
function setLayout(layout) {
  command('layout', { layout, seat: Number(soloSeat.value) });
}

setOptions(soloSeat, seatOptions(MOST_SEATS), '1');
soloSeat.addEventListener('change', () => setLayout('solo'));
layouts.forEach(button => button.addEventListener('click', () => setLayout(button.value)));
lock.addEventListener('click', () => command('lock', { on: !isPressed(lock) }));
record.addEventListener('click', () => command('record', { on: !isPressed(record) }));
end.addEventListener('click', () => find('#ending', HTMLDialogElement).showModal());
find('#really-end', HTMLElement).addEventListener('click', () => command('end'));
