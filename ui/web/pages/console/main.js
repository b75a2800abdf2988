// The console: hands the room's state and events to each part of the page.

import { find, isPressed, setPressed } from '../public/dom.js';
import { post } from './api.js';
import { createFeed } from './feed.js';
import { logEvent } from './log.js';
import { showMeeting } from './meeting.js';
import { showPhone } from './phone.js';
import { showPicture } from './picture.js';
import { refreshRecordings } from './recordings.js';
import { showScreens } from './screens.js';
import { showStations } from './stations.js';

const STILLS_HASH = '#slow-line';

const stills = find('#stills', HTMLButtonElement);

const connect = createFeed({
  onState(state) {
    showMeeting(state);
    showStations(state);
    showPhone(state);
    showScreens(state.screens);
  },
  onEvent(event) {
    logEvent(event);
    if (['recording', 'recorded', 'reload'].includes(event.event)) refreshRecordings();
  },
  onConnection(online) {
    find('#offline', HTMLElement).hidden = online;
    document.body.classList.toggle('offline', !online);
    if (online) refreshRecordings();
  },
});

/** @param {boolean} on */
function setLowBandwidth(on) {
  setPressed(stills, on);
  // In the address, so that a reload or a bookmark does not start with live video.
  history.replaceState(null, '', on ? STILLS_HASH : '/');
  document.body.classList.toggle('stills', on);
  showPicture(on);
  connect(!on);
}

stills.addEventListener('click', () => setLowBandwidth(!isPressed(stills)));
find('#logout', HTMLElement).addEventListener('click', async () => {
  if (await post('/logout')) location.replace('/login');
});
setLowBandwidth(location.hash === STILLS_HASH);
