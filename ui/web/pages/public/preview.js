// The lobby's mirror, with its menus of cameras and microphones.

import { NONE, capture, listDevices, release } from './devices.js';
import { find, setOptions } from './dom.js';

const video = find('#preview', HTMLVideoElement);
const camera = find('#camera', HTMLSelectElement);
const microphone = find('#microphone', HTMLSelectElement);
const retry = find('#retry', HTMLButtonElement);

/** What the guest has picked, which is kept even while it fails to open. */
const chosen = { camera: '', microphone: '' };
let stream = new MediaStream();
let opening = Promise.resolve();

/** @param {MediaStreamTrack | undefined} track */
function deviceOf(track) {
  return (track && track.getSettings().deviceId) || NONE;
}

async function fillMenus() {
  const [picture, sound] = [stream.getVideoTracks()[0], stream.getAudioTracks()[0]];

  setOptions(camera, await listDevices('videoinput', 'Camera'), deviceOf(picture));
  setOptions(microphone, await listDevices('audioinput', 'Microphone'), deviceOf(sound));
}

async function open() {
  // A phone can have only one camera open.
  release(stream);

  const result = await capture(chosen.camera, chosen.microphone);

  video.srcObject = stream = result.stream;
  find('#advice', HTMLElement).textContent = result.advice;
  retry.hidden = !result.advice || !navigator.mediaDevices;
  find('#no-picture', HTMLElement).hidden = stream.getVideoTracks().length > 0;
  find('#no-picture-text', HTMLElement).textContent = stream.getAudioTracks().length > 0
    ? 'No camera. You can join with sound only.'
    : 'No camera or microphone. You can join to watch and listen.';
  await fillMenus();
}

export function openPreview() {
  opening = opening.then(open, open);
}

export function closePreview() {
  release(stream);
}

/** Waits for the guest's answer if the browser is still asking for permission. */
export async function previewedStream() {
  await opening;
  return stream;
}

camera.addEventListener('change', () => {
  chosen.camera = camera.value;
  openPreview();
});
microphone.addEventListener('change', () => {
  chosen.microphone = microphone.value;
  openPreview();
});
retry.addEventListener('click', () => {
  chosen.camera = chosen.microphone = '';
  openPreview();
});
if (navigator.mediaDevices) navigator.mediaDevices.addEventListener('devicechange', fillMenus);
