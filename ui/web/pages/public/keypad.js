// A telephone's keypad, which types into the field for the code.

import { find } from './dom.js';

/** @param {HTMLInputElement} field */
export function attachKeypad(field) {
  for (const key of '123456789*0#') {
    const button = document.createElement('button');

    button.type = 'button';
    button.textContent = key;
    // Whoever has a keyboard types into the field, and is spared twelve stops on the way to Join.
    button.tabIndex = -1;
    button.addEventListener('click', () => {
      field.value = (field.value + key).slice(0, field.maxLength);
    });
    find('#keypad', HTMLElement).append(button);
  }
  find('#erase', HTMLButtonElement).addEventListener('click', () => {
    field.value = field.value.slice(0, -1);
  });
}
