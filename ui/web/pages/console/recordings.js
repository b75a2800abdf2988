// The recordings, to play and to download.

import { find, setText } from '../public/dom.js';
import { API, request } from './api.js';
import { formatSize, formatTime } from './formats.js';
import { createLoader } from './listing.js';
import { play } from './player.js';
import { createRows } from './rows.js';

/** @typedef {{ name: string, size: number, time: string }} Recording */

/** @param {HTMLElement} row @param {Recording} first @returns {(now: Recording) => void} */
function setUp(row, { name }) {
  const url = `${API}recordings/${encodeURIComponent(name)}`;
  const button = find('button', HTMLButtonElement, row);
  const download = find('a', HTMLAnchorElement, row);

  find('.name', HTMLElement, row).textContent = name;
  download.href = `${url}?download=1`;
  download.setAttribute('aria-label', `Download ${name}`);
  button.setAttribute('aria-label', `Play ${name}`);
  button.addEventListener('click', () => play(name, url));
  return ({ size, time }) =>
    setText(find('.detail', HTMLElement, row), `${formatTime(time)} · ${formatSize(size)}`);
}

const showRows = createRows('#recordings', '#recording-row', recording => recording.name, setUp);

/** If it fails, the next connection tries again. */
export const refreshRecordings = createLoader(
  async () => (await request(`${API}recordings`)).json(),
  ({ recordings }) => showRows(recordings));
