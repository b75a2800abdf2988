// The log of events, newest first.

import { find } from '../public/dom.js';
import { sentenceFor } from './sentences.js';

const MOST_LINES = 200;
const MOST_REMEMBERED = 500;
/** @type {Record<string, string>} */
const TONES = {
  'alarm': 'bad',
  'unacknowledged': 'bad',
  'entry': 'warn',
  'fault': 'bad',
  'call-refused': 'warn',
  'refused': 'warn',
  'wrong-code': 'warn',
  'wrong-login': 'warn',
};

const log = find('#log', HTMLElement);
const clock = new Intl.DateTimeFormat([], { timeStyle: 'medium', hourCycle: 'h23' });
/**
 * Each new connection repeats the latest events.
 * @type {Set<string>}
 */
const seen = new Set();

/** @param {import('./api.js').RoomEvent} event */
function isNew(event) {
  const key = JSON.stringify(event);

  if (seen.has(key)) return false;
  if (seen.add(key).size > MOST_REMEMBERED) seen.delete(seen.values().next().value);
  return true;
}

/** @param {import('./api.js').RoomEvent} event */
export function logEvent(event) {
  const sentence = sentenceFor(event);

  if (!sentence || !isNew(event)) return;

  const line = document.createElement('li');
  const time = document.createElement('time');
  const newest = log.firstElementChild;
  const date = new Date(event.time);

  time.className = 'quiet';
  time.dateTime = event.time;
  time.title = date.toLocaleString();
  time.textContent = clock.format(date);
  line.append(time, sentence);
  line.dataset.tone = TONES[event.event] || '';
  // Dragging a slider leaves one line, not one for each step.
  if (event.event === 'volume') {
    line.dataset.volumeOf = event.station;
    if (newest instanceof HTMLElement && newest.dataset.volumeOf === event.station) newest.remove();
  }
  log.prepend(line);
  if (log.children.length > MOST_LINES) log.children[MOST_LINES].remove();
}
