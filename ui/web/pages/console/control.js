// Ties a menu or a slider to a value in the room. The user's hand always wins over the room's news.

/** How long the room's state may lag behind its reply to a command. */
const ECHO_MS = 700;

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {(value: string) => Promise<unknown>} send
 * @param {() => void} [onShown] Called whenever the control shows another value.
 * @returns {(value: string) => void} Takes the room's value.
 */
export function bindControl(control, send, onShown = () => {}) {
  let actual = '';
  let dragging = false;
  let sending = false;
  let echo = 0;

  function settle() {
    if (dragging || sending || echo || control.value === actual) return;
    control.value = actual;
    onShown();
  }

  // One command at a time, so that a drag ends on its last value and does not flood the room.
  async function sendLatest() {
    let sent;

    sending = true;
    clearTimeout(echo);
    while (sent !== control.value) {
      sent = control.value;
      await send(sent);
    }
    sending = false;
    echo = setTimeout(() => {
      echo = 0;
      settle();
    }, ECHO_MS);
  }

  if (control instanceof HTMLInputElement) {
    control.addEventListener('pointerdown', () => (dragging = true));
    for (const end of ['pointerup', 'pointercancel', 'blur']) {
      control.addEventListener(end, () => {
        dragging = false;
        setTimeout(settle);
      });
    }
  }
  control.addEventListener(control instanceof HTMLInputElement ? 'input' : 'change', () => {
    onShown();
    if (!sending) sendLatest();
  });

  return value => {
    actual = value;
    settle();
  };
}
