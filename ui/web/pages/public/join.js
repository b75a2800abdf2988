// The join page: from the lobby into the meeting, and back.

import { find, messageOf } from './dom.js';
import { attachKeypad } from './keypad.js';
import { enterMeeting } from './meeting.js';
import { closePreview, openPreview, previewedStream } from './preview.js';

const name = find('#name', HTMLInputElement);
const code = find('#code', HTMLInputElement);
const button = find('#join', HTMLButtonElement);
const message = find('#message', HTMLElement);

/** @param {boolean} inside */
function showMeeting(inside) {
  find('#lobby', HTMLElement).hidden = inside;
  find('#inside', HTMLElement).hidden = !inside;
  find('main', HTMLElement).classList.toggle('meeting', inside);
}

/** @param {boolean} busy */
function setBusy(busy) {
  button.disabled = busy;
  button.textContent = busy ? 'Joining…' : 'Join';
  find('#mirror', HTMLElement).toggleAttribute('inert', busy);
}

/** @param {string} why */
function returnToLobby(why) {
  showMeeting(false);
  message.textContent = why;
  button.focus();
  openPreview();
}

async function askWhetherCodeIsNeeded() {
  try {
    const info = await (await fetch('/join/info')).json();

    find('#code-field', HTMLElement).hidden = info.needsCode === false;
  } catch {
    // The keypad stays, and joining will say what is wrong.
  }
}

async function submit() {
  message.textContent = '';
  setBusy(true);
  try {
    const stream = await previewedStream();
    const keys = code.value.replace(/\s/g, '').toUpperCase();

    await enterMeeting({ name: name.value.trim(), code: keys, stream }, returnToLobby);
    showMeeting(true);
    find('#view', HTMLElement).focus();
  } catch (error) {
    message.textContent = messageOf(error);
    if (Object(error).reason === 'wrong-code') {
      code.value = '';
      code.focus();
      askWhetherCodeIsNeeded();
    }
  }
  setBusy(false);
}

find('form', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault();
  submit();
});
addEventListener('pagehide', closePreview);
addEventListener('pageshow', openPreview);
attachKeypad(code);
askWhetherCodeIsNeeded();
