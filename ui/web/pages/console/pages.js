// Which page is open, and whether the line is slow. Both are in the address, so that a reload or a
// bookmark keeps them. An element is on the pages that its data-pages names.

import { find, setAttribute } from '../public/dom.js';

/** @typedef {{ page: string, slow: boolean }} Place */

const SLOW = 'slow-line';

const navigation = find('nav', HTMLElement);
const links = [...navigation.querySelectorAll('a')];

/** @param {Place} place */
function hashOf({ page, slow }) {
  if (page === 'meeting') return slow ? `#${SLOW}` : '#';
  return slow ? `#/${page}/${SLOW}` : `#/${page}`;
}

/** @returns {Place} A page that the room lacks gives way to the meeting. */
export function readPlace() {
  const words = location.hash.slice(1).split('/');
  const link = links.find(({ hidden, dataset }) => !hidden && words.includes(dataset.page || ''));

  return { page: link?.dataset.page || 'meeting', slow: words.includes(SLOW) };
}

/** @param {boolean} slow */
export function setSlow(slow) {
  location.replace(hashOf({ ...readPlace(), slow }));
}

/** @param {Record<string, boolean>} offered The pages besides the meeting. */
export function offerPages(offered) {
  for (const link of links) link.hidden = offered[link.dataset.page || ''] === false;
  navigation.hidden = !Object.values(offered).includes(true);
}

/** @param {Place} place */
export function showPlace({ page, slow }) {
  setAttribute(document.body, 'data-page', page);
  document.body.classList.toggle('stills', slow);
  for (const link of links) {
    setAttribute(link, 'href', hashOf({ page: link.dataset.page || '', slow }));
    setAttribute(link, 'aria-current', link.dataset.page === page ? 'page' : 'false');
  }
}
