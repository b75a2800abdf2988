// The room's picture: live with sound, or stills for a slow line.

import { find, isPressed, setPressed, setText } from '../public/dom.js';
import { watch } from '../public/rtc.js';
import { API, request } from './api.js';

const STILL_WIDTH = 640;
const STILL_PAUSE_MS = 2000;

/** @type {Record<string, string>} */
const STATES = {
  connecting: 'Connecting…',
  live: '',
  lost: 'No live picture. Trying again; Stills may work meanwhile.',
};

const video = find('#live', HTMLVideoElement);
const still = find('#still', HTMLImageElement);
const cover = find('#picture-state', HTMLElement);
const sound = find('#sound', HTMLButtonElement);
const fullscreen = find('#fullscreen', HTMLButtonElement);

let stop = () => {};

function startLive() {
  const viewer = watch(video, { view: 'room', onState: state => setText(cover, STATES[state]) });

  return () => viewer.close();
}

function startStills() {
  let stopped = false;

  async function fetchOne() {
    const picture = await (await request(`${API}views/room.jpg?width=${STILL_WIDTH}`)).blob();

    if (stopped) return;
    URL.revokeObjectURL(still.src);
    still.src = URL.createObjectURL(picture);
    setText(cover, '');
  }

  // The pause begins when a picture has arrived, so that a slow line never falls behind.
  async function repeat() {
    if (stopped) return;
    if (!document.hidden)
      await fetchOne().catch(() => stopped || setText(cover, 'No picture. Trying again…'));
    setTimeout(repeat, STILL_PAUSE_MS);
  }

  setText(cover, STATES.connecting);
  repeat();
  return () => {
    stopped = true;
  };
}

/** @param {boolean} stills */
export function showPicture(stills) {
  stop();
  video.hidden = sound.disabled = stills;
  still.hidden = !stills;
  stop = stills ? startStills() : startLive();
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
