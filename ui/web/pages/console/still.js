// The window of one still: showing it in a seat or on a screen, downloading and printing it.

import { find, isPressed, setOptions, setPressed, setText } from '../public/dom.js';
import { command, stillUrl, toast } from './api.js';
import { seatOf } from './seats.js';

const SIDE = 1280;
const SCREEN = 'screen:';
const STATION = 'station:';

const dialog = find('#showing', HTMLDialogElement);
const image = find('img', HTMLImageElement, dialog);
const target = find('#target', HTMLSelectElement);
const mono = find('#load-mono', HTMLButtonElement);
const load = find('#load', HTMLButtonElement);

let name = '';
/** The target that the user last chose. */
let preferred = '';

/** A screen shows a file as it is. */
function showMode() {
  mono.disabled = target.value.startsWith(SCREEN);
  if (mono.disabled) setPressed(mono, false);
  image.classList.toggle('mono', isPressed(mono));
}

/** @param {string} still */
export function openStill(still) {
  name = still;
  setText(find('h2', HTMLElement, dialog), name);
  image.removeAttribute('src');
  image.src = `${stillUrl(name)}/thumbnail.jpg?side=${SIDE}`;
  find('.cover', HTMLElement, dialog).hidden = true;
  find('#still-download', HTMLAnchorElement).href = `${stillUrl(name)}?download=1`;
  find('#still-page', HTMLAnchorElement).href = `${stillUrl(name)}/page.pdf`;
  find('#still-page', HTMLAnchorElement).download = `${name.replace(/\.\w+$/, '')}.pdf`;
  dialog.showModal();
}

/** @param {import('./api.js').State} state */
export function showTargets({ meeting, stations, screens }) {
  const options = [
    ...meeting ? [['slide', 'As a slide']] : [],
    ...stations.filter(({ seat, kind }) => seat && kind !== 'slide')
      .map(each => [STATION + each.name, `Over ${each.name}`]),
    ...screens.map(each => [SCREEN + each.name, `On ${each.name}`]),
  ];

  load.disabled = target.disabled = !options.length;
  if (!options.length) options.push(['', 'No meeting or screen']);
  setOptions(target, options, (options.find(([key]) => key === preferred) || options[0])[0]);
  showMode();
}

function chooseMode() {
  return isPressed(mono) ? 'mono' : 'color';
}

target.addEventListener('change', () => {
  preferred = target.value;
  showMode();
});
image.addEventListener('error', () => (find('.cover', HTMLElement, dialog).hidden = false));
mono.addEventListener('click', () => {
  setPressed(mono, !isPressed(mono));
  showMode();
});
load.addEventListener('click', async () => {
  const { value } = target;
  const screen = value.startsWith(SCREEN) ? value.slice(SCREEN.length) : undefined;
  const seat = value.startsWith(STATION) ? seatOf(value.slice(STATION.length)) : undefined;

  if (!await command('load', { name, screen, seat, mode: chooseMode() })) return;
  dialog.close();
  if (screen) toast(`${screen} shows ${name}.`, 'good');
  else scrollTo(0, 0);
});
find('#print', HTMLElement).addEventListener('click', async () => {
  const reply = await command('print', { name, mode: chooseMode() });

  if (reply) toast(reply.name ? `The room has made ${reply.name}.` : 'Printing…', 'good');
});
