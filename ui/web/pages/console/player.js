// The window in which a recording or a clip plays, or a picture of the archive is shown.

import { find } from '../public/dom.js';

const player = find('#player', HTMLDialogElement);
const video = find('video', HTMLVideoElement, player);
const image = find('img', HTMLImageElement, player);
const failure = find('.cover', HTMLElement, player);

/** @param {string} title @param {string} url @param {boolean} [isPicture] */
export function play(title, url, isPicture = false) {
  find('h2', HTMLElement, player).textContent = title;
  find('a', HTMLAnchorElement, player).href = `${url}?download=1`;
  failure.hidden = true;
  video.hidden = isPicture;
  image.hidden = !isPicture;
  (isPicture ? image : video).src = url;
  player.showModal();
}

for (const element of [video, image])
  element.addEventListener('error', () => (failure.hidden = false));
player.addEventListener('close', () => {
  if (player.open) return;
  image.removeAttribute('src');
  video.removeAttribute('src');
  video.load();
});
