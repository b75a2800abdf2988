// A picture that is fetched again and again.

import { request } from './api.js';

/** @param {HTMLImageElement} image @param {string} url @param {() => boolean} [isWanted] */
export async function fetchPicture(image, url, isWanted = () => true) {
  const picture = await (await request(url)).blob();

  if (!isWanted()) return;
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(picture);
}

/**
 * The pause begins when a step has ended, so that a slow line never falls behind. A hidden tab
 * takes no steps.
 * @param {(isWanted: () => boolean) => Promise<void>} step
 * @param {number} pause in milliseconds
 * @returns {() => void} Stops it.
 */
export function poll(step, pause) {
  let stopped = false;

  async function repeat() {
    if (stopped) return;
    if (!document.hidden) await step(() => !stopped);
    setTimeout(repeat, pause);
  }

  repeat();
  return () => {
    stopped = true;
  };
}
