// The console: hands the room's state and events to each part of the page.

import { find, isPressed, setPressed, setText } from '../public/dom.js';
import { showAlarm } from './alarm.js';
import { namesOfStills, onStillsListed, refreshAlbum, showAlbum } from './album.js';
import { post } from './api.js';
import { refreshArchive, showArchive } from './archive.js';
import { listCameras, onCameraChosen, showCameras } from './cameras.js';
import { createFeed } from './feed.js';
import { logEvent } from './log.js';
import { showMeeting } from './meeting.js';
import { offerPages, readPlace, setSlow, showPlace } from './pages.js';
import { showPhone } from './phone.js';
import { showPicture } from './picture.js';
import { refreshRecordings } from './recordings.js';
import { showScreens } from './screens.js';
import { showSeats } from './seats.js';
import { showStations } from './stations.js';

/**
 * What each event makes stale.
 * @type {Record<string, (() => void)[]>}
 */
const REFRESHES = {
  recording: [refreshRecordings],
  recorded: [refreshRecordings],
  clipped: [refreshArchive],
  saved: [refreshAlbum],
  reload: [refreshRecordings, refreshArchive, refreshAlbum],
};

const slowLine = find('#stills', HTMLButtonElement);

/** @type {import('./api.js').State | null} */
let state = null;

const follow = createFeed({
  onState(latest) {
    state = latest;
    draw();
  },
  onEvent(event) {
    logEvent(event);
    REFRESHES[event.event]?.forEach(refresh => refresh());
  },
  onConnection(online) {
    find('#offline', HTMLElement).hidden = online;
    document.body.classList.toggle('offline', !online);
    if (online) REFRESHES.reload.forEach(refresh => refresh());
  },
});

/** @param {import('./api.js').State} now */
function drawRoom(now) {
  const cameras = listCameras(now);

  offerPages({ cameras: cameras.length > 0, archive: !!now.archive, stills: !!now.stills });
  // Two things of one name would be one too many.
  setText(find('span', HTMLElement, slowLine), now.stills ? 'Slow line' : 'Stills');

  const { page, slow } = readPlace();
  const camera = showCameras(now, cameras, page === 'cameras');

  showPicture(page === 'archive' ? null : camera || { view: 'room' }, slow);
  showAlarm(now);
  showMeeting(now);
  showStations(now);
  showPhone(now);
  showScreens(now, now.stills ? namesOfStills() : []);
  showArchive(page === 'archive');
  showSeats(now);
  showAlbum(now, page === 'stills');
}

function draw() {
  if (state) drawRoom(state);

  const place = readPlace();

  showPlace(place);
  setPressed(slowLine, place.slow);
  follow({ levels: !place.slow, activity: place.page === 'cameras' && !place.slow });
}

slowLine.addEventListener('click', () => setSlow(!isPressed(slowLine)));
find('#logout', HTMLElement).addEventListener('click', async () => {
  if (await post('/logout')) location.replace('/login');
});
addEventListener('hashchange', draw);
onCameraChosen(draw);
onStillsListed(draw);
draw();
