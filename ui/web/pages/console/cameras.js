// The cameras that are watched or can be steered, and the one that is in the large picture.

import {
  find, isPressed, messageOf, setAttribute, setOptions, setPressed, setText,
} from '../public/dom.js';
import { cameraUrl, command, toast } from './api.js';
import { showMask } from './mask.js';
import { showActivity, showMotion } from './motion.js';
import { fetchPicture, poll } from './polling.js';
import { createRows } from './rows.js';
import { saveStill } from './seats.js';
import { showSteering } from './steering.js';

/** @typedef {import('./api.js').State} State */
/**
 * @typedef {object} Camera
 * @property {string} name
 * @property {string} excuse for there being no picture, or empty
 * @property {boolean} visible
 * @property {import('./api.js').Sensor} [sensor]
 * @property {import('./api.js').Head} [head]
 * @property {import('./api.js').Clipper} [clipper]
 */

const THUMBNAIL_WIDTH = 192;
const THUMBNAIL_PAUSE_MS = 3000;

const clip = find('#clip', HTMLButtonElement);
const screens = find('#camera-screen', HTMLSelectElement);
const save = find('#camera-save', HTMLButtonElement);

let chosen = '';
let onChosen = () => {};
/** @type {(() => void) | null} */
let stopThumbnails = null;

/** @param {() => void} listener */
export function onCameraChosen(listener) {
  onChosen = listener;
}

/** @param {State} state @returns {Camera[]} */
export function listCameras({ stations, watched, alarm, pan, archive }) {
  return stations.flatMap(({ name, joined, signal }) => {
    /** @param {{ station: string }} part */
    const isIts = part => part.station === name;
    const head = pan?.find(isIts);
    const visible = joined || watched.includes(name);
    const excuse = visible ? (signal ? '' : 'No signal') : 'Private until it joins';
    const parts = { sensor: alarm?.cameras.find(isIts), clipper: archive?.cameras.find(isIts) };

    return head || watched.includes(name) ? [{ name, visible, excuse, head, ...parts }] : [];
  });
}

/** @param {Camera} camera @returns {string[]} Its state in words, and their tone. */
function describe({ visible, excuse, sensor, head, clipper }) {
  if (sensor?.alarm) return [`Alarm: ${sensor.cause}`, 'bad'];
  if (excuse) return visible ? [excuse, 'bad'] : ['Private', ''];
  if (sensor?.covered) return ['Covered', 'warn'];
  if (head?.moving) return [head.move === 'auto' ? 'Sweeping' : 'Moving', 'good'];
  if (sensor?.motion) return ['Motion', 'warn'];
  return clipper?.clipping ? ['Recording', 'warn'] : ['Live', 'good'];
}

/** @param {HTMLElement} element @param {Camera} camera */
function showState(element, camera) {
  const [text, tone] = describe(camera);

  setText(element, text);
  setAttribute(element, 'data-tone', tone);
}

/** @param {HTMLElement} row @param {Camera} first @returns {(now: Camera) => void} */
function setUp(row, { name }) {
  const button = find('button', HTMLButtonElement, row);
  const image = find('img', HTMLImageElement, row);
  const gauge = find('.gauge', HTMLElement, row);

  find('.name', HTMLElement, row).textContent = button.title = image.dataset.station = name;
  gauge.setAttribute('aria-label', `Activity at ${name}`);
  button.addEventListener('click', () => {
    chosen = name;
    onChosen();
    find('#stage', HTMLElement).scrollIntoView({ block: 'nearest' });
  });
  return now => {
    setPressed(button, name === chosen);
    showState(find('.detail', HTMLElement, row), now);
    image.hidden = !!now.excuse;
    gauge.hidden = !now.sensor;
    if (now.sensor) showActivity(gauge, now.sensor);
  };
}

const showRows = createRows('#cameras', '#camera-row', camera => camera.name, setUp);

/** One at a time, which leaves the browser connections for commands. */
function startThumbnails() {
  return poll(async isWanted => {
    for (const image of find('#cameras', HTMLElement).querySelectorAll('img')) {
      const url = cameraUrl(image.dataset.station || '', THUMBNAIL_WIDTH);

      if (isWanted() && !image.hidden) await fetchPicture(image, url).catch(() => {});
    }
  }, THUMBNAIL_PAUSE_MS);
}

/** @param {State} state @param {Camera} camera */
function showToolbar(state, camera) {
  const names = state.screens.map(({ name }) => [name, name]);

  setText(find('#camera-name', HTMLElement), camera.name);
  showState(find('#camera-state', HTMLElement), camera);
  clip.hidden = !camera.clipper;
  setPressed(clip, !!camera.clipper?.['by-hand']);
  save.hidden = !state.stills;
  save.disabled = !!camera.excuse;
  find('#camera-screens', HTMLElement).hidden = !names.length;
  setOptions(screens, names, (names.find(([name]) => name === screens.value) || names[0])?.[0]);
}

/**
 * @param {State} state @param {Camera[]} cameras @param {boolean} open
 * @returns {import('./picture.js').Subject | null} What the large picture is to show.
 */
export function showCameras(state, cameras, open) {
  const camera = !open ? undefined : cameras.find(({ name }) => name === chosen) ||
    cameras.find(({ sensor }) => sensor?.alarm) || cameras[0];

  showSteering(camera?.head);
  showMask(camera?.sensor);
  if (!camera) {
    stopThumbnails?.();
    stopThumbnails = null;
    return null;
  }
  chosen = camera.name;
  showRows(cameras);
  showToolbar(state, camera);
  showMotion(chosen, camera.sensor);
  stopThumbnails = stopThumbnails || startThumbnails();
  return { view: `camera:${chosen}`, url: cameraUrl(chosen, 640), excuse: camera.excuse };
}

clip.addEventListener('click', async () => {
  const reply = await command('clip', { station: chosen, on: !isPressed(clip) });

  if (reply?.warning) toast(messageOf(reply.warning), 'warn');
});
save.addEventListener('click', () => saveStill(chosen));
find('#camera-select', HTMLElement).addEventListener('click', async () => {
  const screen = screens.value;
  const station = chosen;

  if (await command('select', { screen, station })) toast(`${screen} shows ${station}.`, 'good');
});
