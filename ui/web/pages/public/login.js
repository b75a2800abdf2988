// The login page.

import { find, messageOf } from './dom.js';

const password = find('#password', HTMLInputElement);
const message = find('#message', HTMLElement);

async function logIn() {
  const response = await fetch('/login', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ password: password.value }),
  }).catch(() => {
    throw new Error('The room does not answer. Check that it is running.');
  });

  if (!response.ok) throw new Error((await response.json()).error);
  location.replace('/');
}

find('form', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault();
  message.textContent = '';
  logIn().catch(error => {
    message.textContent = messageOf(error);
    password.select();
  });
});
