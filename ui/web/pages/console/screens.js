// The screens, and what each shows.

import { find, setAttribute, setOptions, setText } from '../public/dom.js';
import { command } from './api.js';
import { bindControl } from './control.js';
import { createRows } from './rows.js';
import { viewOptions } from './views.js';

/** @typedef {import('./api.js').Screen & { options: string[][] }} Screen */

/** @type {Record<string, string>} */
const STATES = { starting: 'Starting', on: 'On', fault: 'Not working', closed: 'Closed' };

/** @param {HTMLElement} row @param {Screen} first @returns {(now: Screen) => void} */
function setUp(row, { name: screen }) {
  const menu = find('select', HTMLSelectElement, row);
  const detail = find('.detail', HTMLElement, row);
  const setView = bindControl(menu, view => command('view', { screen, view }));

  find('.name', HTMLElement, row).textContent = screen;
  menu.setAttribute('aria-label', `View of ${screen}`);
  return now => {
    setText(detail, `${STATES[now.state] || now.state} · ${now.output}`);
    setAttribute(detail, 'data-tone', now.state === 'fault' ? 'bad' : '');
    setOptions(menu, now.options, menu.value);
    setView(now.view);
  };
}

const showRows = createRows('#screens', '#screen-row', screen => screen.name, setUp);

/** @param {import('./api.js').State} state @param {string[]} stills The names to offer. */
export function showScreens({ screens, stations, watched }, stills) {
  const views = [
    ...stations.filter(({ name }) => watched.includes(name)).map(({ name }) => `camera:${name}`),
    ...stills.map(name => `still:${name}`),
  ];

  showRows(screens.map(screen => ({ ...screen, options: viewOptions([...views, screen.view]) })));
}
