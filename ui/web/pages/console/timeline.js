// One page of the archive's clips and stills, by the hour. Times are the room's own.

import { find, setText } from '../public/dom.js';
import { API } from './api.js';
import { formatDay, formatLength, formatSize } from './formats.js';
import { play } from './player.js';
import { createRows } from './rows.js';
import { loadThumbnail } from './thumbnails.js';

/**
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} time
 * @property {string} station
 * @property {string} kind
 * @property {string} cause
 * @property {number} seconds
 * @property {number} bytes
 * @property {string | null} thumbnail
 */
/** @typedef {{ key: string, entries: Entry[] }} Hour */

/** @type {Record<string, string[]>} */
const CAUSES = {
  alarm: ['Alarm', 'bad'],
  lost: ['Lost', 'bad'],
  covered: ['Covered', 'bad'],
  motion: ['Motion', 'warn'],
  hand: ['By hand', ''],
  interval: ['Still', ''],
};

/** @param {HTMLElement} tile @param {Entry} entry */
function setUpEntry(tile, { id, time, station, kind, cause, seconds, bytes, thumbnail }) {
  const url = `${API}archive/${encodeURIComponent(id)}`;
  const clock = time.slice(11, 19);
  const title = `${station}, ${formatDay(time.slice(0, 10))}, ${clock}`;
  const [words, tone] = CAUSES[cause] || [cause, ''];
  const button = find('button', HTMLButtonElement, tile);
  const length = find('.length', HTMLElement, tile);

  find('.name', HTMLElement, tile).textContent = clock;
  find('.cause', HTMLElement, tile).textContent = words;
  find('.cause', HTMLElement, tile).dataset.tone = tone;
  find('.detail', HTMLElement, tile).textContent = `${station} · ${formatSize(bytes)}`;
  length.hidden = kind !== 'clip';
  length.append(formatLength(seconds));
  button.addEventListener('click', () => play(title, url, kind !== 'clip'));
  if (thumbnail) loadThumbnail(find('img', HTMLImageElement, tile), `${url}/thumbnail.jpg`);
  return () => {};
}

/** @param {HTMLElement} row @param {Hour} first @returns {(now: Hour) => void} */
function setUpHour(row, { entries: [{ time }] }) {
  const showEntries =
    createRows(find('ul', HTMLElement, row), '#entry-tile', entry => entry.id, setUpEntry);

  setText(find('strong', HTMLElement, row), `${time.slice(11, 13)}:00`);
  setText(find('.quiet', HTMLElement, row), formatDay(time.slice(0, 10)));
  return now => showEntries(now.entries);
}

const showHours = createRows('#timeline', '#hour-row', hour => hour.key, setUpHour);

/** @param {Entry[]} entries */
export function showTimeline(entries) {
  /** @type {Map<string, Entry[]>} */
  const hours = new Map();

  for (const entry of entries) {
    // With the zone, for the hour that summer time repeats.
    const key = entry.time.slice(0, 13) + entry.time.slice(-6);

    hours.set(key, [...hours.get(key) || [], entry]);
  }
  showHours([...hours].map(([key, within]) => ({ key, entries: within })));
}
