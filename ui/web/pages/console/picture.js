// The large picture, of the room or of one camera: live with sound, or stills for a slow line.

import { find, isPressed, setPressed, setText } from '../public/dom.js';
import { watch } from '../public/rtc.js';
import { API } from './api.js';
import { fetchPicture, poll } from './polling.js';

/**
 * @typedef {object} Subject
 * @property {string} view
 * @property {string} [url] of a JPEG of it, if it is not the room
 * @property {string} [excuse] for there being no picture
 */

const ROOM_URL = `${API}views/room.jpg?width=640`;
const STILL_PAUSE_MS = 2000;

/** @type {Record<string, string>} */
const STATES = {
  connecting: 'Connecting…',
  live: '',
  lost: 'No live picture. Trying again; the mode for a slow line may work meanwhile.',
};

const video = find('#live', HTMLVideoElement);
const still = find('#still', HTMLImageElement);
const cover = find('#picture-state', HTMLElement);
const sound = find('#sound', HTMLButtonElement);
const fullscreen = find('#fullscreen', HTMLButtonElement);

/** @type {ReturnType<typeof watch> | null} */
let viewer = null;
let stopStills = () => {};
let shown = '';

/** @param {string} url */
function startStills(url) {
  setText(cover, STATES.connecting);
  return poll(async isWanted => {
    const trouble = await fetchPicture(still, url, isWanted)
      .then(() => '', () => 'No picture. Trying again…');

    if (isWanted()) setText(cover, trouble);
  }, STILL_PAUSE_MS);
}

/** @param {Subject | null} subject @param {boolean} slow */
export function showPicture(subject, slow) {
  const wanted = JSON.stringify([subject, slow]);

  if (wanted === shown) return;
  shown = wanted;
  stopStills();
  video.hidden = sound.disabled = slow;
  still.hidden = !slow;
  setText(find('#excuse', HTMLElement), subject?.excuse || '');
  if (!subject || slow) {
    viewer?.close();
    viewer = null;
    if (subject && !subject.excuse) stopStills = startStills(subject.url || ROOM_URL);
  } else if (viewer) {
    viewer.setView(subject.view);
  } else {
    viewer = watch(video, { view: subject.view, onState: state => setText(cover, STATES[state]) });
  }
}

// It starts silent: browsers insist, and beside the room's own microphones it would howl.
sound.addEventListener('click', () => {
  const on = !isPressed(sound);

  video.muted = !on;
  setPressed(sound, on, on ? 'sound' : 'sound-off');
  video.play().catch(() => {});
});
fullscreen.hidden = !document.fullscreenEnabled;
fullscreen.addEventListener('click', () => find('#stage', HTMLElement).requestFullscreen());
