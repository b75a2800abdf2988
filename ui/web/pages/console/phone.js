// The telephone line, if the room has one: its calls, and calling out.

import { find, setAttribute, setText } from '../public/dom.js';
import { command } from './api.js';
import { createRows } from './rows.js';

/** @typedef {import('./api.js').Call} Call */

/** @type {Record<string, string>} */
const STATES = { ringing: 'Ringing', waiting: 'Keying the code', joined: 'In the meeting' };

const callee = find('#callee', HTMLInputElement);

/** @param {HTMLElement} row @param {Call} first @returns {(now: Call) => void} */
function setUp(row, { call }) {
  find('button', HTMLElement, row).addEventListener('click', () => command('hang-up', { call }));
  return now => {
    const details = [STATES[now.state] || now.state, now.address];

    setText(find('.name', HTMLElement, row), now.name || `Call ${call}`);
    setText(find('.detail', HTMLElement, row), details.filter(Boolean).join(' · '));
  };
}

const showCalls = createRows('#calls', '#call-row', call => String(call.call), setUp);

/** @param {import('./api.js').State} state */
function describeLine({ phone, registration }) {
  if (phone === 'down') return { text: 'Down', tone: 'bad' };
  if (!registration) return { text: 'Ready', tone: 'good' };
  return registration === 'registered'
    ? { text: 'Registered', tone: 'good' }
    : { text: 'Not registered', tone: 'warn' };
}

/** @param {import('./api.js').State} state */
export function showPhone(state) {
  const line = find('#line', HTMLElement);
  const { text, tone } = describeLine(state);

  find('#phone', HTMLElement).hidden = !state.phone;
  setText(line, text);
  setAttribute(line, 'data-tone', tone);
  showCalls(state.calls || []);
}

find('#dial', HTMLFormElement).addEventListener('submit', async event => {
  event.preventDefault();
  if (await command('call', { to: callee.value.trim() })) callee.value = '';
});
