// A guest's time in the meeting: the picture, and the controls under it.

import { release } from './devices.js';
import { find, isPressed, messageOf, setOptions, setPressed, setText } from './dom.js';
import { join } from './rtc.js';

/** @typedef {{ seat: number, name: string }} Seat */
/** @typedef {{ name: string, seat: number, muted: boolean, seats: Seat[] }} Room */

const view = find('#view', HTMLSelectElement);
const mute = find('#mute', HTMLButtonElement);
const share = find('#share', HTMLButtonElement);
const trouble = find('#trouble', HTMLElement);

const WHOLE_ROOM = 'room';

/** @type {Awaited<ReturnType<typeof join>> | null} */
let call = null;
let own = new MediaStream();
let screen = new MediaStream();
/** @type {(message: string) => void} */
let onLeft = () => {};

/** @param {boolean} muted */
function showMuted(muted) {
  setPressed(mute, muted, muted ? 'mic-off' : 'mic');
}

/** @param {Room} room */
function showRoom(room) {
  const seats = room.seats.map(({ seat, name }) => [String(seat), `Seat ${seat}: ${name}`]);
  const watched = seats.some(([seat]) => seat === view.value) ? view.value : WHOLE_ROOM;
  const place = room.seat ? `seat ${room.seat}` : 'no seat';

  if (call && watched !== view.value) call.setView(watched);
  setOptions(view, [[WHOLE_ROOM, 'Everyone'], ...seats], watched);
  setText(find('#whoami', HTMLElement), `${room.name} · ${place}`);
  showMuted(room.muted);
}

/** @param {string} state */
function showConnection(state) {
  const text = state === 'lost' ? 'The connection is lost…' : 'Connecting…';

  setText(find('#connection', HTMLElement), state === 'live' ? '' : text);
}

function stopSharing() {
  release(screen);
  setPressed(share, false);
  if (call) call.setVideoTrack(own.getVideoTracks()[0] || null);
}

async function startSharing() {
  trouble.textContent = '';
  try {
    screen = await navigator.mediaDevices.getDisplayMedia({ video: true });
    if (!call) return stopSharing();

    const [track] = screen.getVideoTracks();

    // The browser has a button of its own for stopping.
    track.addEventListener('ended', stopSharing);
    await call.setVideoTrack(track);
    setPressed(share, true);
  } catch (error) {
    const cancelled = error instanceof Error && error.name === 'NotAllowedError';

    stopSharing();
    if (!cancelled) trouble.textContent = `Your screen cannot be shared. ${messageOf(error)}`;
  }
}

/** @param {string} message */
function finish(message) {
  call = null;
  stopSharing();
  trouble.textContent = '';
  onLeft(message);
}

/**
 * Rejects with a message for the guest if the room refuses.
 * @param {{ name: string, code: string, stream: MediaStream }} guest
 * @param {(message: string) => void} whenLeft
 */
export async function enterMeeting(guest, whenLeft) {
  const videoElement = find('#meeting', HTMLVideoElement);

  own = guest.stream;
  onLeft = whenLeft;
  setOptions(view, [[WHOLE_ROOM, 'Everyone']], WHOLE_ROOM);
  showMuted(false);
  showConnection('connecting');
  mute.disabled = own.getAudioTracks().length === 0;
  call = await join({
    ...guest, videoElement, onState: showConnection, onRoom: showRoom, onEnd: finish,
  });
}

view.addEventListener('change', () => call && call.setView(view.value));
mute.addEventListener('click', () => {
  showMuted(!isPressed(mute));
  if (call) call.setMuted(isPressed(mute));
});
// Phones cannot share their screens.
share.hidden = !navigator.mediaDevices || !navigator.mediaDevices.getDisplayMedia;
share.addEventListener('click', () => (isPressed(share) ? stopSharing() : startSharing()));
find('#leave', HTMLButtonElement).addEventListener('click', () => {
  if (call) call.leave();
  finish('You have left the meeting.');
});
