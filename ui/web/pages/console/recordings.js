// The recordings, to play and to download.

import { find, setText } from '../public/dom.js';
import { API, request } from './api.js';
import { createRows } from './rows.js';

/** @typedef {{ name: string, size: number, time: string }} Recording */

const GATHER_MS = 200;

const player = find('#player', HTMLDialogElement);
const video = find('video', HTMLVideoElement, player);
const failure = find('.cover', HTMLElement, player);
const calendar = new Intl.DateTimeFormat([], { dateStyle: 'medium', timeStyle: 'short' });

let pending = 0;

/** @param {number} bytes */
function formatSize(bytes) {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

/** @param {HTMLElement} row @param {Recording} first @returns {(now: Recording) => void} */
function setUp(row, { name }) {
  const url = `${API}recordings/${encodeURIComponent(name)}`;
  const play = find('button', HTMLButtonElement, row);
  const download = find('a', HTMLAnchorElement, row);

  find('.name', HTMLElement, row).textContent = name;
  download.href = `${url}?download=1`;
  download.setAttribute('aria-label', `Download ${name}`);
  play.setAttribute('aria-label', `Play ${name}`);
  play.addEventListener('click', () => {
    find('h2', HTMLElement, player).textContent = name;
    failure.hidden = true;
    video.src = url;
    player.showModal();
  });
  return ({ size, time }) => setText(find('.detail', HTMLElement, row),
    `${calendar.format(new Date(time))} · ${formatSize(size)}`);
}

const showRows = createRows('#recordings', '#recording-row', recording => recording.name, setUp);

async function load() {
  /** @type {{ recordings: Recording[] }} */
  const { recordings } = await (await request(`${API}recordings`)).json();

  showRows(recordings);
}

/** Many calls at once make one request. If that fails, the next connection makes another. */
export function refreshRecordings() {
  clearTimeout(pending);
  pending = setTimeout(() => load().catch(() => {}), GATHER_MS);
}

video.addEventListener('error', () => (failure.hidden = false));
player.addEventListener('close', () => {
  video.removeAttribute('src');
  video.load();
});
