// Thumbnails, fetched as they come into view. A browser makes only six connections to the room, so
// these take two, and leave the rest for commands and for a clip that is playing.

const AT_ONCE = 2;
const TRIES = 3;
const RETRY_MS = 2000;

/** @type {HTMLImageElement[]} */
const waiting = [];
/** @type {Set<HTMLImageElement>} */
const loading = new Set();

function loadMore() {
  while (loading.size < AT_ONCE) {
    const image = waiting.shift();

    if (!image) return;
    if (!image.isConnected) continue;
    loading.add(image);
    image.src = image.dataset.source || '';
  }
}

const observer = new IntersectionObserver(entries => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting || !(target instanceof HTMLImageElement)) continue;
    observer.unobserve(target);
    waiting.push(target);
  }
  loadMore();
}, { rootMargin: '200px' });

/** @param {HTMLImageElement} image @param {string} url */
export function loadThumbnail(image, url) {
  let tries = 0;

  function finish() {
    loading.delete(image);
    loadMore();
  }

  image.dataset.source = url;
  image.addEventListener('load', finish);
  image.addEventListener('error', () => {
    image.removeAttribute('src');
    if (++tries < TRIES) setTimeout(() => observer.observe(image), RETRY_MS);
    finish();
  });
  observer.observe(image);
}
