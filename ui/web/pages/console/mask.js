// Drawing a camera's mask. It is drawn on the camera's own frame, since the live picture may be
// cropped or have bars.

import { find, isPressed, setAttribute, setPressed, setText } from '../public/dom.js';
import { cameraUrl, command } from './api.js';
import {
  COLUMNS, ROWS, boxBetween, cellAt, describeGrid, fill, outline, readGrid, writeGrid,
} from './grid.js';
import { fetchPicture, poll } from './polling.js';

const WIDTH = 960;
const PAUSE_MS = 1000;
/** @type {Record<string, number[]>} */
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const dialog = find('#masking', HTMLDialogElement);
const sheet = find('#sheet', HTMLElement);
const image = find('img', HTMLImageElement, sheet);
const tools = [...find('#mask-tools', HTMLElement).querySelectorAll('button')];

/** @type {import('./api.js').Sensor | undefined} */
let sensor;
let cells = readGrid('');
let corner = cellAt(0, 0);
let cursor = corner;
let stopPictures = () => {};

function draw() {
  const box = boxBetween(corner, cursor);

  setAttribute(find('.ignored', SVGElement, sheet), 'd', outline(cells));
  for (const [name, value] of Object.entries(box))
    setAttribute(find('.selection', SVGElement, sheet), name, String(value));
  setText(find('#mask-share', HTMLElement), describeGrid(cells));
}

function paint() {
  fill(cells, boxBetween(corner, cursor), isPressed(tools[0]));
  corner = cursor;
  draw();
}

/** @param {PointerEvent} event */
function cellUnder({ clientX, clientY }) {
  const { x, y, width, height } = sheet.getBoundingClientRect();

  return cellAt(COLUMNS * (clientX - x) / width, ROWS * (clientY - y) / height);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const step = STEPS[event.key];

  if (step) {
    cursor = cellAt(cursor.x + step[0], cursor.y + step[1]);
    if (!event.shiftKey) corner = cursor;
    setText(find('#mask-cursor', HTMLElement), `Column ${cursor.x + 1}, row ${cursor.y + 1}`);
    draw();
  } else if (event.key === ' ' || event.key === 'Enter') {
    paint();
  } else {
    return;
  }
  event.preventDefault();
}

/** @param {boolean} ignoring */
function chooseTool(ignoring) {
  tools.forEach((tool, index) => setPressed(tool, ignoring === (index === 0)));
}

function begin() {
  if (!sensor) return;

  const url = cameraUrl(sensor.station, WIDTH);

  cells = readGrid(sensor.mask);
  corner = cursor = cellAt(0, 0);
  image.removeAttribute('src');
  setText(find('h2', HTMLElement, dialog), `Mask of ${sensor.station}`);
  chooseTool(true);
  draw();
  dialog.showModal();
  sheet.focus();
  stopPictures = poll(isWanted => fetchPicture(image, url, isWanted).catch(() => {}), PAUSE_MS);
}

/** @param {import('./api.js').Sensor} [now] That of the chosen camera, if it has one. */
export function showMask(now) {
  if (now?.station !== sensor?.station) dialog.close();
  if (now && now.mask !== sensor?.mask)
    setText(find('#masked', HTMLElement), describeGrid(readGrid(now.mask)));
  sensor = now;
}

sheet.addEventListener('pointerdown', event => {
  if (event.button !== 0 || !event.isPrimary) return;
  sheet.setPointerCapture(event.pointerId);
  sheet.classList.add('dragging');
  corner = cursor = cellUnder(event);
  draw();
});
sheet.addEventListener('pointermove', event => {
  if (!sheet.hasPointerCapture(event.pointerId)) return;
  cursor = cellUnder(event);
  draw();
});
sheet.addEventListener('pointerup', event => {
  if (!sheet.hasPointerCapture(event.pointerId)) return;
  cursor = cellUnder(event);
  paint();
});
sheet.addEventListener('lostpointercapture', () => sheet.classList.remove('dragging'));
sheet.addEventListener('keydown', onKey);
image.addEventListener('load', () =>
  sheet.style.setProperty('--shape', String(image.naturalWidth / image.naturalHeight)));

tools.forEach((tool, index) => tool.addEventListener('click', () => chooseTool(index === 0)));
find('#mask-clear', HTMLElement).addEventListener('click', () => {
  cells.fill(false);
  draw();
});
find('#mask-save', HTMLElement).addEventListener('click', async () => {
  if (await command('mask', { station: sensor?.station, mask: writeGrid(cells) })) dialog.close();
});
find('#draw-mask', HTMLElement).addEventListener('click', begin);
dialog.addEventListener('close', () => stopPictures());
