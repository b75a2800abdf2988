// The folder of stills: a page of thumbnails, and adding a picture to it.

import { find, messageOf, setText } from '../public/dom.js';
import { ask, request, stillUrl, toast } from './api.js';
import { formatSize, formatTime } from './formats.js';
import { createLoader } from './listing.js';
import { createRows } from './rows.js';
import { openStill, showTargets } from './still.js';
import { loadThumbnail } from './thumbnails.js';

/** @typedef {{ name: string, time: string, bytes: number }} Still */

const PAGE_SIZE = 24;
const RETRY_MS = 2000;
/** The server's limit. It cuts a larger upload short, and a browser does not tell why. */
const MOST_MIB = 32;

const picker = find('#picker', HTMLInputElement);
const upload = find('#upload', HTMLButtonElement);
const newer = find('#album-newer', HTMLButtonElement);
const older = find('#album-older', HTMLButtonElement);
const notice = find('#album-notice', HTMLElement);

let skip = 0;
let isOn = false;
let isOpen = false;
/** @type {string[]} */
let newest = [];
let onListed = () => {};

/** The first page's, for a menu. */
export function namesOfStills() {
  return newest;
}

/** @param {() => void} listener */
export function onStillsListed(listener) {
  onListed = listener;
}

/** @param {HTMLElement} tile @param {Still} still */
function setUp(tile, { name, time, bytes }) {
  const button = find('button', HTMLButtonElement, tile);

  find('.name', HTMLElement, tile).textContent = button.title = name;
  find('.detail', HTMLElement, tile).textContent = `${formatTime(time)} · ${formatSize(bytes)}`;
  button.addEventListener('click', () => openStill(name));
  loadThumbnail(find('img', HTMLImageElement, tile), `${stillUrl(name)}/thumbnail.jpg`);
  return () => {};
}

// A file that has been replaced needs a new thumbnail.
const showTiles = createRows('#album', '#still-tile',
  ({ name, time, bytes }) => JSON.stringify([name, time, bytes]), setUp);

/** @param {Record<string, any>} reply */
function showList({ pending, total, stills }) {
  setText(notice, pending ? 'The disk is slow to answer…' : '');
  if (pending) {
    setTimeout(refreshAlbum, RETRY_MS);
    return;
  }
  newer.disabled = skip === 0;
  older.disabled = skip + PAGE_SIZE >= total;
  find('#album-pages', HTMLElement).hidden = newer.disabled && older.disabled;
  showTiles(stills);
  if (skip === 0) newest = stills.map((/** @type {Still} */ still) => still.name);
  onListed();
}

const reload = createLoader(() => ask('stills', { count: PAGE_SIZE, skip }), showList,
  message => setText(notice, message));

export function refreshAlbum() {
  if (isOn) reload();
}

/** @param {import('./api.js').State} state @param {boolean} open */
export function showAlbum(state, open) {
  const changed = open !== isOpen || !isOn;

  isOn = !!state.stills;
  isOpen = open;
  if (changed) turn(0);
  showTargets(state);
}

/** @param {number} to */
function turn(to) {
  skip = Math.max(0, to);
  refreshAlbum();
}

/** @param {File} file @returns {Promise<string>} The name that it got. */
async function send(file) {
  if (file.size > MOST_MIB * 2 ** 20) {
    throw new Error(
      `A picture may have up to ${MOST_MIB} MiB, and ${file.name} has ${formatSize(file.size)}.`);
  }

  // Without the usual time limit, which a slow line would not meet.
  const response = await request(stillUrl(file.name), { method: 'POST', body: file, signal: null });

  return (await response.json()).name;
}

picker.addEventListener('change', async () => {
  const added = [];
  const failures = [];

  upload.disabled = true;
  for (const file of [...picker.files || []]) {
    toast(`Uploading ${file.name}…`, 'good');
    try {
      added.push(await send(file));
    } catch (error) {
      failures.push(messageOf(error));
    }
    turn(0);
  }
  if (failures.length) toast(failures.join(' '));
  else toast(added.length ? `Added ${added.join(', ')}.` : '', 'good');
  picker.value = '';
  upload.disabled = false;
});
upload.addEventListener('click', () => picker.click());
newer.addEventListener('click', () => turn(skip - PAGE_SIZE));
older.addEventListener('click', () => turn(skip + PAGE_SIZE));
